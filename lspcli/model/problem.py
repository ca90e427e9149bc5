"""The words in which a problem is stated, beside its mathematics."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from lspcli.model.arrays import Floats, Mask

Sense = Literal["minimize", "maximize"]


@dataclass(frozen=True)
class Row:
    """One scalar comparison of a constraint."""

    name: str
    relation: Literal["<=", ">=", "=="]
    text: str


@dataclass(frozen=True)
class Goal:
    """One of several objectives."""

    name: str
    sense: Sense

    @property
    def label(self) -> str:
        """What messages call it, and its key among a formulation's named expressions."""
        return f"objective '{self.name}'"

    @property
    def sign(self) -> float:
        return 1.0 if self.sense == "minimize" else -1.0


@dataclass(frozen=True)
class Expectation:
    """What `lsp bench` wants of a run."""

    status: str = "converged"
    objective: float | None = None
    tolerance: float = 1e-4
    optima: int | None = None
    x: Floats | None = None


def breaches(excess: Floats, equality: Mask) -> Floats:
    """How far each row is broken, in its own units."""
    return np.where(equality, np.abs(excess), np.maximum(excess, 0.0))
