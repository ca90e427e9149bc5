"""Draw the picture in docs/method.md: the level set of a real run, at four of its iterations.

python benchmarks/classic_picture.py        (needs matplotlib)
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.patches import Rectangle

import lspcli
from lspcli.model.options import settle_options
from lspcli.studies.search import beginning, search

ROOT = Path(__file__).parent.parent
SHOWN = (2, 3, 5, 7)
PLAIN = {"clusters": "off", "skew": "off", "rhombohedron": "off", "stop_at": 1e-4}


def main() -> None:
    problem = lspcli.load(ROOT / "specs/niching/f05-six-hump-camel.yaml")
    options = settle_options({"method": "classic", "keep": 60, **PLAIN})
    states = []
    search(
        problem, options, beginning(problem, options), keep=lambda checkpoint: states.append(checkpoint.state)
    )

    space = problem.space
    x, y = np.meshgrid(*np.linspace(space.low, space.high, 300).T)
    cost = problem.model(np.column_stack([x.ravel(), y.ravel()])).cost.reshape(x.shape)
    figure, panels = plt.subplots(1, len(SHOWN), figsize=(11, 2.5), layout="constrained")
    for panel, iteration in zip(panels, SHOWN, strict=True):
        cluster = states[iteration - 1].memory.current
        low, high = space.stretch(cluster.low), space.stretch(cluster.high)
        panel.contourf(x, y, cost, [cost.min() - 1, cluster.level], colors=["#cfe3f5"])
        panel.add_patch(
            Rectangle(low, *(high - low), fill=False, color="#d9730d", lw=1.5, clip_on=False, zorder=3)
        )
        panel.plot(*cluster.points.x.T, ".", color="#14375a", markersize=4)
        panel.set(xticks=[], yticks=[])
        panel.set_title(f"Iteration {iteration}: level {cluster.level:.2f}".replace("-", "−"), fontsize=11)
    figure.savefig(ROOT / "docs/pictures/level-set.png", dpi=90)


if __name__ == "__main__":
    main()
