"""Write problems whose deepest pit is also the narrowest, after Gallagher and Yuan's generator (2006).

python -m benchmarks.ablation.pits FOLDER
"""

import sys
from pathlib import Path

import numpy as np
import yaml

_PITS, _EACH = 12, 16


def landscape(size: int, seed: int) -> dict[str, object]:
    rng = np.random.default_rng(seed)
    centres = rng.uniform(0.1, 0.9, (_PITS, size)).round(3).tolist()
    widths = [0.02 * size, *rng.uniform(0.1, 0.3, _PITS - 1)]
    depths = [10, *rng.uniform(5, 9, _PITS - 1)]
    pits = [
        f"({depth:.3f} * exp(-sum((x - {centre})^2) / {width:.3f}^2))^8"
        for centre, width, depth in zip(centres, widths, depths, strict=True)
    ]
    # The norm is at least its largest term, and no other pit comes near the deepest.
    return {
        "variables": {"x": {"bounds": [0, 1], "size": size}},
        "minimize": f"-({' + '.join(pits)})^0.125",
        "expect": {"objective": -10, "tolerance": 1e-3},
    }


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir(parents=True, exist_ok=True)
    for size in (2, 3):
        for seed in range(_EACH):
            (folder / f"pits-{size}-{seed}.yaml").write_text(yaml.safe_dump(landscape(size, seed)))
