"""A problem: variables, and functions that turn batches of designs into batches of values."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from lspcli.model.arrays import Floats, Mask
from lspcli.model.variables import Space

Sense = Literal["minimize", "maximize"]


class Values(NamedTuple):
    """A model at a batch of designs.

    `cost` is the objective with its sign set so that less is better. There is a row for each scalar
    comparison: `excess` is at most zero where an inequality holds, and zero where an equality does.
    `size` is what a row's breach is divided by to give its violation.
    """

    cost: Floats
    excess: Floats
    size: Floats


class Smooth(Protocol):
    """The model restated for a local method that needs derivatives.

    Its inputs are the design, then `lifted` variables that stand for kinks, then `switches` that hold
    each step and condition on one branch. Its outputs are, in order: one `base` term, `squares` terms,
    `absolutes` terms, `equalities` that must be zero and `inequalities` that must be at most zero.
    The cost is base + sum(squares**2) + sum(abs(absolutes)), apart from a constant.
    """

    lifted: int
    switches: int
    squares: int
    absolutes: int
    equalities: int
    inequalities: int
    low: Floats
    """Lower limits of the lifted variables and the switches."""
    high: Floats
    span: Floats
    """The typical range of each lifted variable."""

    def extend(self, x: Floats) -> Floats:
        """The designs `x` followed by the lifted variables and switches that belong to them."""

    def branches(self, x: Floats) -> Floats:
        """The switches that force the branches on which the designs `x` lie. `extend` leaves some open."""

    def __call__(self, inputs: Floats) -> Floats:
        """One row of outputs for each row of inputs."""


class Model(Protocol):
    """The functions of a problem."""

    equality: Mask
    """Which rows are equalities."""
    typical: Floats
    """Each row's typical size within the bounds. It depends on no seed."""

    opaque: bool
    """Whether it runs the user's code, which may be slow and noisy, and takes only allowed values."""
    weight: float
    """Roughly the arithmetic operations for one design."""
    probes: int
    """At how many designs loading ran that code."""

    def __call__(self, x: Floats) -> Values: ...

    def cheap(self, x: Floats) -> Values:
        """The model without the user's code: a cost or an excess that needs it is 0."""

    def attach(self, pool: Any, deadline: float = ...) -> None:
        """Begin a run, with a pool of workers for the user's code, or `None`."""

    def failures(self) -> list[tuple[str, int]]:
        """Each cause for which the user's code failed in this run, and at how many points."""

    def smooth(self, *, hold: bool) -> Smooth:
        """The smooth form. Without `hold` it has no switches, and so keeps the model's steps."""

    def named(self, x: Floats) -> dict[str, Floats]:
        """The `let` values at one design."""

    def culprit(self, x: Floats) -> str:
        """The name of the expression that is most often the first to be undefined at `x`."""


@dataclass(frozen=True)
class Row:
    """One scalar comparison of a constraint."""

    name: str
    relation: Literal["<=", ">=", "=="]
    text: str


@dataclass(frozen=True)
class Expectation:
    """What `lsp bench` wants of a run."""

    status: str = "converged"
    objective: float | None = None
    tolerance: float = 1e-4
    optima: int | None = None
    x: Floats | None = None


@dataclass(frozen=True, eq=False)
class Fit:
    """How to plot a fit: a title for what was observed, and by title each list that the model reads."""

    observed: str
    predictors: Mapping[str, Floats]


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A checked and compiled problem, from `lspcli.load`.

    `name`, `description`, `source` and `sense` are public; the other fields are internal.
    """

    name: str
    description: str
    source: str
    sense: Sense
    space: Space
    model: Model
    rows: tuple[Row, ...]
    starts: Floats
    """Known designs, one to a row, with NaN for what was left out."""
    solver: Mapping[str, Any] = field(default_factory=dict)
    inputs: tuple[str, ...] = ()
    """The files that it was read from."""
    fit: Fit | None = None

    def objective(self, cost: float) -> float:
        """A cost in the user's own sense."""
        return (cost if self.sense == "minimize" else -cost) + 0.0

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {self.space.size} variables, {len(self.rows)} constraints>"


def breaches(excess: Floats, equality: Mask) -> Floats:
    """How far each row is broken, in its own units."""
    return np.where(equality, np.abs(excess), np.maximum(excess, 0.0))
