"""How the time and memory to load and evaluate a problem grow with its file, and how soon limits refuse.

    python benchmarks/scaling_files.py

Each case runs in a fresh process. Memory is its peak above that after the imports (Linux and macOS).
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from lspcli.model.errors import ProblemError
from lspcli.readers.loader import load

BATCH = 100
X = "variables: {x: [0, 1]}\n"
Files = dict[str, str]


def long_sum(terms: int) -> Files:
    return {"p.yaml": X + "minimize: " + " + ".join(f"{k} * sin({k} * x)" for k in range(1, terms + 1))}


def named_variables(count: int) -> Files:
    variables = "".join(f"  x{k}: [-5, 5]\n" for k in range(count))
    objective = " + ".join(f"(x{k} - {k / count})^2" for k in range(count))
    return {"p.yaml": f"variables:\n{variables}minimize: {objective}"}


def fit(rows: int) -> Files:
    problem = "data: d.csv\nvariables: {a: [0, 9], b: [0, 9]}\nfit: {observed: y, model: a * exp(-b * t)}"
    table = "t,y\n" + "".join(f"{k / rows:.6f},{2 - k / rows:.6f}\n" for k in range(rows))
    return {"p.yaml": problem, "d.csv": table}


def transport(size: int) -> Files:
    plants, towns = ([f"{kind}{k}" for k in range(size)] for kind in "PT")

    def by_label(labels: list[str], first: int) -> str:
        pairs = (f"{label}: {first + 37 * k * first % 101}" for k, label in enumerate(labels))
        return "{" + ", ".join(pairs) + "}"

    km = "".join(f"    {plant}: {by_label(towns, k + 1)}\n" for k, plant in enumerate(plants))
    problem = f"""
sets:
  plants: [{", ".join(plants)}]
  towns: [{", ".join(towns)}]
constants:
  supply: {by_label(plants, 300)}
  need: {by_label(towns, 200)}
  km:
{km}
variables:
  ship: {{over: [plants, towns], bounds: [0, inf]}}
minimize: sum(km[p, t] * ship[p, t] for p in plants for t in towns)
constraints:
  stock: sum(ship[p, t] for t in towns) <= supply[p] for p in plants
  demand: sum(ship[p, t] for p in plants) >= need[t] for t in towns
"""
    return {"p.yaml": problem}


def past_limits() -> dict[str, Files]:
    aliases = "".join(f"  a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 10)}]\n" for n in range(9))
    texts = {
        "file size": X + "#" * 3_000_000,
        "values": X + "constants: {a: [" + "1," * 900_000 + "]}",
        "nesting": X + "constants: {a: " + "[" * 1_000_000,
        "aliases": X + "constants:\n  a0: &a0 [1]\n" + aliases,
        "vector size": X + "minimize: x * sum(range(1e9))",
        "elements in all": X + "minimize: x * sum(sum(range(1e6) + i) for i in range(1000))",
        "loop length": X + "minimize: sum(x * i * j for i in range(9999) for j in range(9999))",
        "expression size": X + "minimize: " + "x+" * 900_000 + "x",
    }
    return {**{name: {"p.yaml": text} for name, text in texts.items()}, "data rows": fit(1_000_000)}


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure(path: str) -> None:
    before, start = peak_megabytes(), time.perf_counter()
    try:
        problem = load(path)
        problem.model(problem.space.survey(1))  # Compiling waits for the first design.
    except ProblemError:
        problem = None
    loading, evaluating = time.perf_counter() - start, None
    if problem:
        points, start = problem.space.survey(BATCH), time.perf_counter()
        problem.model(points)
        evaluating = time.perf_counter() - start
    print(json.dumps([loading, evaluating, peak_megabytes() - before]))


def report(name: str, files: Files) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for file, text in files.items():
            Path(folder, file).write_text(text, encoding="utf-8")
        # A child inherits its parent's peak memory, unless a shell stands between them.
        command = ["sh", "-c", '"$@"; exit', "sh", sys.executable, __file__, str(Path(folder, "p.yaml"))]
        loading, evaluating, memory = json.loads(subprocess.check_output(command))
    batch = "refused" if evaluating is None else f"{evaluating * 1000:.1f}"
    print(f"| {name} | {loading:.2f} | {batch} | {memory:.0f} |", flush=True)


def main() -> None:
    print(f"| Case | Load, s | {BATCH} designs, ms | Memory, MB |\n| --- | --- | --- | --- |")
    cases = (
        (long_sum, 1500, "terms"),
        (named_variables, 500, "variables"),
        (fit, 100_000, "rows"),
        (transport, 100, "plants and as many towns"),
    )
    for write, size, unit in cases:
        for count in (size // 10, size):
            report(f"{count:,} {unit}", write(count))
    for name, files in past_limits().items():
        report(f"past the limit: {name}", files)


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(sys.argv[1])
    else:
        main()
