"""What each of a problem's fits compares."""

from collections.abc import Mapping
from dataclasses import dataclass

from lspcli.graph import Node


@dataclass(frozen=True, eq=False)
class Fit:
    """It adds `sum(weights * abs(observed - model)^norm)` to the objective, or with an infinite `norm`
    the largest weighted deviation.

    `observed`, `model` and `weights` have one shape, and an element for each point. In a `complex` fit their
    first axis runs over the real and the imaginary part.
    """

    title: str
    """Of what was observed."""
    observed: Node
    model: Node
    weights: Node
    norm: float
    sigma: bool
    """Whether the weights are `1 / sigma^2`, from known standard deviations."""
    complex: bool
    predictors: Mapping[str, Node]
    """By title, each constant that the model reads and that has an element for each reading.

    What is computed from constants alone has been folded, so these cannot be substituted in `model`.
    """
