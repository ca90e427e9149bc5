"""Whole commands on large models, in processor time against a bare `import scipy.optimize`. Unix only.

python -m benchmarks.large [FOLDER] [--only WORD] [--repeats 3]

With no folder it generates its models: each kind in several sizes, to show how the time grows.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median

import yaml

from benchmarks.harness.commands import LSP
from benchmarks.harness.tables import figure, print_table

CHAIN = """
variables: {x: {bounds: [-1, 1], size: n - 1}, y: {bounds: [-1, 1], size: n - 1}}
let:
  xs: concat([0], x, [0.6])
  ys: concat([0], y, [0])
minimize: mean((ys[1:] + ys[:-1]) / 2)
constraints:
  link: (xs[1:] - xs[:-1])^2 + (ys[1:] - ys[:-1])^2 <= 1 / n^2
"""
ANGLES = """
variables: {angle: {bounds: [-1.55, 1.55], size: n}}
let: {rise: sin(angle) / n}
minimize: mean(cumsum(rise) - rise / 2)
constraints: [mean(cos(angle)) == 0.6, sum(rise) == 0]
"""
MOVES = """
variables: {x: {bounds: [-5, 5], size: n}}
minimize: sum((x - 2 * sin(range(n)^2))^2)
constraints: [sum(abs(x)) <= n / 8]
"""
STORAGE = """
variables:
  charge: {bounds: [0, 3], size: n}
  discharge: {bounds: [0, 3], size: n}
  bought: {min: 0, size: n}
let:
  stored: 3 + cumsum(0.95 * charge - discharge / 0.95) / 4
minimize: sum((20 + 10 * sin(range(n) / 8)) * bought)
constraints:
  level: 0.5 <= stored <= 6.5
  balance: bought >= 1 + cos(range(n) / 15) + charge - discharge
"""
TRANSPORT = """
variables: {sent: {min: 0, size: [n, n]}}
minimize: sum(cost * sent)
constraints:
  supply: sum(sent, axis=1) <= 12 + sin(range(n))
  demand: sum(sent, axis=0) >= 10 + cos(range(n))
"""
KINDS = {
    "moves": (MOVES, (40, 80, 81, 120, 160)),
    "chain-links": (CHAIN, (500, 1000, 2500, 5000)),
    "chain-angles": (ANGLES, (1000, 10_000)),
    "storage": (STORAGE, (96, 192, 672, 3000)),
    "transport": (TRANSPORT, (100,)),
}


def generated(folder: Path) -> Iterator[Path]:
    for kind, (text, sizes) in KINDS.items():
        for n in sizes:
            constants: dict[str, object] = {"n": n}
            if text is TRANSPORT:
                constants["cost"] = [
                    [1 + (i * 31 + j * j * 17 + i * j) % 97 for j in range(n)] for i in range(n)
                ]
            path = folder / f"{kind}-{n}.yaml"
            path.write_text(f"constants: {json.dumps(constants)}{text}")
            yield path


def measured(command: Sequence[str | Path]) -> tuple[float, float, str]:
    """Processor seconds, peak megabytes, and what was printed."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        out = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), out


def row(path: Path, repeats: int, baseline: float) -> list[str]:
    runs = [measured([*LSP, "solve", path, "--format", "json"]) for _ in range(repeats)]
    seconds, result = median(each[0] for each in runs), json.loads(runs[0][2])
    expect, best = yaml.safe_load(path.read_text()).get("expect", {}), result["best"]["objective"]
    met = ""
    if "objective" in expect:
        allowed = float(expect.get("tolerance", 1e-4)) * max(1.0, abs(expect["objective"]))
        met = "yes" if best is not None and abs(best - expect["objective"]) <= allowed else "NO"
    figures = map(figure, (seconds, seconds / baseline, runs[0][1]))
    return [path.stem, f"{result['status']}, {result['assurance']}", str(best), met, *figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--only", default="")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    baseline = median(measured([sys.executable, "-c", "import scipy.optimize"])[0] for _ in range(3))
    with tempfile.TemporaryDirectory() as scratch:
        paths = sorted(arguments.folder.glob("*.yaml")) if arguments.folder else generated(Path(scratch))
        rows = [row(path, arguments.repeats, baseline) for path in paths if arguments.only in path.stem]
    print_table(
        ["Model", "Claim", "Objective", "As expected", "Seconds", "Times the import", "Peak MB"], rows
    )


if __name__ == "__main__":
    main()
