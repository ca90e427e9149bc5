"""What a saved run holds."""

from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np

from lspcli.evaluation import Model, Problem
from lspcli.model.arrays import Floats
from lspcli.model.labels import Layout
from lspcli.model.options import Options
from lspcli.model.problem import Row, Sense
from lspcli.model.result import Result
from lspcli.model.variables import Space, Variable


@dataclass(frozen=True)
class Outline:
    """As much of a problem as showing its result needs, so that neither its file nor its code is read."""

    name: str
    description: str
    source: str
    sense: Sense
    variables: tuple[Variable, ...]
    rows: tuple[Row, ...]
    runs_code: bool
    lets: tuple[Layout, ...] = ()
    outputs: tuple[Layout, ...] = ()
    only_constraints: bool = False

    @classmethod
    def of(cls, problem: Problem) -> "Outline":
        prose = problem.name, problem.description, problem.source
        named = tuple(problem.lets.values()), tuple(problem.outputs.values())
        variables, runs_code = problem.space.variables, problem.model.probes > 0
        return cls(
            *prose, problem.sense, variables, problem.rows, runs_code, *named, problem.only_constraints
        )

    def problem(self) -> Problem:
        """A problem that can be shown, but not evaluated."""
        space, prose = Space(self.variables), (self.name, self.description, self.source)
        lets, outputs = ({each.name: each for each in named} for named in (self.lets, self.outputs))
        model, starts = cast(Model, _NoModel()), np.empty((0, space.size))
        return Problem(
            *prose,
            self.sense,
            space,
            model,
            self.rows,
            starts,
            lets=lets,
            outputs=outputs,
            only_constraints=self.only_constraints,
        )


class _NoModel:
    """Has no named values, so that a report leaves out what it would draw from them."""

    def named(self, x: Floats) -> dict[str, Floats]:
        return {}


@dataclass(frozen=True)
class Origin:
    """How to load the problem again: its files, `--set`, and the folder in which its code runs."""

    files: dict[str, bytes]
    settings: dict[str, str]
    folder: str


class PackedState(NamedTuple):
    """The search's insides, which mean something only to the `release` that packed them."""

    release: str
    tree: Any
    raw: bytes


@dataclass(frozen=True)
class SavedRun:
    """`flags` are the options that the user gave, and `stopped` names what ended the run early."""

    origin: Origin
    outline: Outline
    options: Options
    flags: dict[str, Any]
    result: Result
    stopped: str
    state: PackedState | None
