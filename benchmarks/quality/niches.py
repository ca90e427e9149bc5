"""Optima as the CEC 2013 niching competition counts them, without the search's own idea of distinct."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.harness.jobs import Row
from benchmarks.harness.plain import PlainModel
from lspcli.evaluation import Problem
from lspcli.model.result import Result
from lspcli.studies.describe import rows_of

ACCURACY = 1e-4


class Terms(NamedTuple):
    optima: int
    radius: float
    budget: int


def competition_terms(file: Path) -> Terms:
    """From the table of records in the README beside `file`, whose name begins like f07."""
    readme = file.with_name("README.md")
    pattern = rf"^\| F{int(file.name[1:3])} \| \d+ \| (\d+) \| ([\d.]+) \| ([\d,]+) \|"
    if not (row := re.search(pattern, readme.read_text(encoding="utf-8"), re.MULTILINE)):
        raise ValueError(f"{readme} gives no niche radius for {file.name}")
    return Terms(int(row[1]), float(row[2]), int(row[3].replace(",", "")))


def count_peaks(problem: Problem, best: float, result: Result, terms: Terms) -> Row:
    """`twice` counts listed optima within the radius of a better one, and `false` those that fall short."""
    x = rows_of(problem.space, result.optima)
    cost = PlainModel(problem, batched=True).cost(x.T)
    niches: list[int] = []
    for at in np.argsort(cost):
        if (np.linalg.norm(x[niches] - x[at], axis=1) > terms.radius).all():
            niches.append(at)
    peaks = sum(abs(problem.objective(float(cost[at])) - best) <= ACCURACY for at in niches)
    return {
        "peaks": peaks,
        "peaks_wanted": terms.optima,
        "twice": len(x) - len(niches),
        "false": len(niches) - peaks,
    }
