"""A problem: a model, and the words in which its user stated it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lspcli.analyses import PROBES
from lspcli.evaluation.fits import Fit
from lspcli.evaluation.model import Model
from lspcli.graph import Formulation, with_scales
from lspcli.model.arrays import Floats
from lspcli.model.errors import ProblemError
from lspcli.model.labels import Layout
from lspcli.model.problem import Goal, Row, Sense
from lspcli.model.variables import Space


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
    fits: tuple[Fit, ...] = ()
    """If there are any, the objective is their sum."""
    lets: Mapping[str, Layout] = field(default_factory=dict)
    """Of the expressions that the user named. Their nodes are in the formulation's `named`."""
    blocks: tuple[Layout, ...] = ()
    """Of each of the formulation's comparisons, or of none if the rows are only numbered."""
    outputs: Mapping[str, Layout] = field(default_factory=dict)
    """Like `lets`, of the analyses' outputs that expressions use."""
    goals: tuple[Goal, ...] = ()
    """If there are several objectives. `sense` and the model's cost are those of the first."""
    only_constraints: bool = False
    """Whether the user gave no objective, so that it is 0."""
    between: "Callable[[Floats, Floats], Problem] | None" = None
    """Given a fit's predictor and other values for it: the problem with rows at those. It is not pickled."""
    written: tuple[Model, Callable[[Floats], Floats]] | None = None
    """Of a reduced problem: the model as it was written, and the way back to its designs."""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"between": None}

    @property
    def quantities(self) -> dict[str, Layout]:
        """Of all that a result gives `values` of."""
        return {**self.outputs, **self.lets}

    @property
    def is_least_squares(self) -> bool:
        return bool(self.fits) and all(fit.norm == 2 for fit in self.fits)

    @classmethod
    def of(cls, formulation: Formulation, name: str = "problem", starts: Floats | None = None) -> "Problem":
        """To minimize a graph's cost, with numbered rows. Whoever has better names replaces them."""
        starts = np.empty((0, formulation.space.size)) if starts is None else starts
        model = Model(with_scales(formulation, starts), formulation.space.survey(PROBES))
        model.vet()
        rows = (Row(f"row {at}", "==" if equal else "<=", "") for at, equal in enumerate(model.equality, 1))
        return cls(name, "", "", "minimize", model.space, model, tuple(rows), starts)

    def restated(self, formulation: Formulation) -> "Problem":
        """With other mathematics in the same columns. Its `rows` no longer describe those of its model."""
        return replace(
            self, space=formulation.space, model=Model(formulation, self.model.probed), written=None
        )

    def need_one_objective(self, what: str) -> None:
        if self.goals:
            fix = "Keep one objective, and turn the others into constraints at values of your choice."
            raise ProblemError(f"{what} needs a single objective, and the problem has {len(self.goals)}", fix)

    def objective(self, cost: float) -> float:
        """A cost in the user's own sense."""
        return (cost if self.sense == "minimize" else -cost) + 0.0

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {self.space.size} variables, {len(self.rows)} constraints>"
