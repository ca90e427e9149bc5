"""One design of the user's own, evaluated in full."""

from dataclasses import dataclass
from typing import Any

from lspcli.evaluation import Problem
from lspcli.model.arrays import Floats
from lspcli.model.result import ConstraintState, Design
from lspcli.studies.describe import assess, values_at
from lspcli.studies.front_result import with_objectives
from lspcli.verify import Judge


@dataclass(frozen=True)
class Trial:
    design: Design
    feasible: bool
    constraints: list[ConstraintState]
    values: dict[str, Any]


def try_design(problem: Problem, x: Floats, feasibility: float) -> Trial:
    design, constraints = assess(problem, Judge(problem.model, feasibility), x)
    design = with_objectives(problem, [design])[0] if problem.goals else design
    return Trial(design, is_feasible(design, feasibility), constraints, values_at(problem, x))


def is_feasible(design: Design, feasibility: float) -> bool:
    return design.objective is not None and design.violation is not None and design.violation <= feasibility
