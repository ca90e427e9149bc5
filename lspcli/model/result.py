"""What a search gives back. The fields mirror the JSON result."""

from dataclasses import dataclass, field, fields, is_dataclass
from math import isfinite
from typing import Any, Literal, NamedTuple

from lspcli.model.arrays import Floats
from lspcli.model.brief import brief
from lspcli.model.problem import Sense

Status = Literal["converged", "infeasible", "unbounded", "limit", "failed", "interrupted"]
Assurance = Literal["proved", "repeated", "unconfirmed"]

# Marks a field that the JSON leaves out while it is `None`.
OPTIONAL = {"optional": True}


@dataclass(frozen=True)
class Design:
    """One design. `objective` and `violation` are `None` only where the model is undefined.

    An optimum has a `family`: a number that it shares with those that only exchange like parts.
    """

    objective: float | None
    x: dict[str, Any]
    violation: float | None
    family: int | None = field(default=None, metadata=OPTIONAL, compare=False)
    objectives: dict[str, float | None] | None = field(default=None, metadata=OPTIONAL)
    """By name, if there are several."""


@dataclass(frozen=True)
class Piece:
    """A connected part of the set within a margin. `points` are positions in the set's own list."""

    best: Design
    ranges: dict[str, list[Any]]
    points: list[int]


@dataclass(frozen=True)
class AcceptanceSet:
    """Feasible designs no worse than `level`, best first, and each variable's extent among them.

    `margin` is how far `level` is from the optimum, and `fair` tells whether the points are an even sample.
    With `within`, `ranges` cover the whole set and not only its `points`, and `pieces` lists its parts.
    """

    level: float | None
    points: list[Design]
    ranges: dict[str, list[Any]]
    margin: float | None = field(default=None, metadata=OPTIONAL)
    pieces: list[Piece] | None = field(default=None, metadata=OPTIONAL)
    fair: bool = False

    @property
    def surveyed(self) -> bool:
        """Whether it is the set within a margin that the user chose."""
        return self.pieces is not None


@dataclass(frozen=True)
class Parameter:
    """Each field has the variable's own shape. What the data do not fix is `None`."""

    value: Any
    error: Any
    interval: list[Any]


@dataclass(frozen=True)
class FitStatistics:
    """Of a least-squares fit. The intervals are the ranges under `level`, which stands for `confidence`.

    With `sigma` the readings' scatter was given, and the errors are not rescaled by the residuals.
    """

    points: int
    freedom: int
    rmse: float | None
    r2: float | None
    aic: float | None
    confidence: float
    level: float | None
    sigma: bool
    parameters: dict[str, Parameter]
    correlation: dict[str, dict[str, float | None]]


@dataclass(frozen=True)
class ConstraintState:
    """One comparison at a design. `slack` is the room left, in its own units; negative when broken.

    `shadow_price` is the change in the optimal objective per unit added to the right-hand side.
    `left` and `right` are the values of its sides. In a range, as `1 <= x <= 2`, each limit is a `right`.
    """

    name: str
    slack: float | None
    active: bool
    violation: float | None
    shadow_price: float | None = field(default=None, metadata=OPTIONAL)
    left: float | None = None
    right: float | None = None


@dataclass(frozen=True)
class ActiveBound:
    """A continuous variable at a bound. `shadow_price` is per unit added to that bound."""

    name: str
    side: Literal["lower", "upper"]
    value: float
    shadow_price: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class Iteration:
    """One row of the history. `level` and `variance` are `None` until the whole set is feasible."""

    iteration: int
    round: int
    level: float | None
    best: float | None
    variance: float | None
    evaluations: int
    clusters: int
    feasible_share: float
    bound: float | None = None
    """No feasible design is better, as far as was proved by then."""


class Snapshot(NamedTuple):
    """Up to a few hundred designs of one iteration's set. Less `cost` is better in either sense."""

    x: Floats
    cost: Floats
    violation: Floats
    cuboid: Floats | None = None
    """Two corners of the box that the classic method drew in; NaN for a variable that is not drawn."""


@dataclass(frozen=True)
class Diagnostic:
    code: str
    message: str


@dataclass(frozen=True)
class Evidence:
    """How the search knows. None of it is a proof, unless it is `exhaustive`: every design was evaluated."""

    rounds: int
    rounds_at_best: int
    rounds_since_new_optimum: int
    still_finding_optima: bool
    exhaustive: bool = False
    scouts: int = 0
    """How many designs from all over the bounds were refined."""
    scouts_at_best: int = 0


@dataclass(frozen=True)
class Proof:
    """No feasible design is better than `bound`, in the user's sense. `by` names the argument."""

    bound: float
    gap: float
    by: str


@dataclass(frozen=True, repr=False)
class Result:
    """The outcome of `lspcli.solve`."""

    format: int
    problem: str
    status: Status
    sense: Sense
    method: str
    seed: int
    best: Design
    optima: list[Design]
    local_optima: list[Design]
    acceptance_set: AcceptanceSet
    constraints: list[ConstraintState]
    evaluations: int
    undefined: int
    iterations: int
    seconds: float
    evidence: Evidence
    history: list[Iteration]
    diagnostics: list[Diagnostic]
    bounds: list[ActiveBound] = field(default_factory=list)
    nf: int | None = field(default=None, metadata=OPTIONAL)
    """The evaluations as the thesis counts them, from the classic method."""
    _snapshots: tuple[Snapshot, ...] = field(default=(), compare=False)
    """One for each row of the history."""
    assurance: Assurance | None = None
    """How sure the status is. It is `None` only in a run that was saved before there was one."""
    proof: Proof | None = None
    values: dict[str, Any] = field(default_factory=dict)
    """At the best design: each `let`, and each output of an analysis that an expression uses."""
    senses: dict[str, Sense] | None = field(default=None, metadata=OPTIONAL)
    """Of each objective, if there are several. Then `assurance` speaks of the front."""
    front: list[Design] | None = field(default=None, metadata=OPTIONAL)
    """Designs that none beats in every objective, from the best in the first objective to the worst."""
    knee: int | None = field(default=None, metadata=OPTIONAL)
    """The position in `front` of the design that gives up least in all, if there is such a bend."""
    fit: FitStatistics | None = field(default=None, metadata=OPTIONAL)

    def to_dict(self) -> dict[str, Any]:
        """The JSON result, as plain Python values."""
        return plain(self)

    def __repr__(self) -> str:
        return f"<Result {self.problem!r}: {self.status}, best {self.best}>"

    def __str__(self) -> str:
        return brief(self).text()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        return brief(self).html()


def plain(value: Any) -> Any:
    """`value` as what strict JSON can hold."""
    if isinstance(value, float):
        return finite(value)
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if is_dataclass(value):
        return {
            part.name: plain(item)
            for part in fields(value)
            if part.name[0] != "_" and ((item := getattr(value, part.name)) is not None or not part.metadata)
        }
    return value


def finite(value: float) -> float | None:
    return float(value) if isfinite(value) else None
