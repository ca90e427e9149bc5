"""A formulation as functions of a batch of designs."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lspcli.analyses import Analysis, Simulator
from lspcli.evaluation.function import Function
from lspcli.evaluation.program import Program
from lspcli.graph import Formulation, Node, ancestry
from lspcli.model.arrays import Floats
from lspcli.workers import Pool

Derived = TypeVar("Derived")

_SURVEY_POINTS = 256
# The work of one design, in rough seconds: at least, for each operation, and with the user's code.
_LEAST_WORK, _WORK_PER_OPERATION, _WORK_OF_CODE = 1e-7, 3e-9, 2e-3


class Values(NamedTuple):
    """`cost` is the objective with its sign set so that less is better. `excess` has a column for each row:
    it is at most zero where an inequality holds, and zero where an equality does.
    """

    cost: Floats
    excess: Floats


class Model:
    """It can be pickled, with the user's code inside it, and so sent to a worker."""

    def __init__(self, formulation: Formulation, probed: Floats) -> None:
        """`probed` begins with the designs at which loading ran the user's code."""
        self.formulation, self.space, self.equality = formulation, formulation.space, formulation.equality
        self._derived: dict[Hashable, Any] = {}
        self._outputs = [formulation.cost, *formulation.excesses]
        nodes = ancestry([*self._outputs, *formulation.named.values()])
        self._analyses = [node for node in nodes if isinstance(node.detail, Analysis)]
        self._simulators = [node.detail for node in nodes if isinstance(node.detail, Simulator)]
        used = set(ancestry(self._outputs)) if self._analyses else set()
        self._needed = [node for node in self._analyses if node in used]
        self.black_box: set[Node] = set()
        """The nodes that need the user's code."""
        for node in nodes if self._simulators else []:
            if isinstance(node.detail, Simulator) or not self.black_box.isdisjoint(node.args):
                self.black_box.add(node)
        self.opaque = not self.black_box.isdisjoint(self._outputs)
        """Whether it runs the user's code, which may be slow and noisy, and takes only allowed values."""
        self.algebraic = not self._needed
        self._operations = sum(node.size for node in nodes if node.args and node.op != "take")
        self.noise = max((node.detail.noise for node in self._needed), default=0.0)
        """The relative error in the built-in analyses, where that is more than rounding."""
        self.probes = max((each.probed for each in self._simulators), default=0)
        """At how many designs loading ran the user's code."""
        self.probed = probed[: max(1, self.probes)]

    @property
    def work(self) -> float:
        """Of evaluating one design."""
        if self.opaque:
            return _WORK_OF_CODE
        analyses = (node.detail.work or _WORK_PER_OPERATION * 20 * node.size**1.2 for node in self._needed)
        return float(_LEAST_WORK + _WORK_PER_OPERATION * self._operations + sum(analyses))

    @property
    def work_per_batch(self) -> float:
        """What the analyses add to a batch's work, whatever its size."""
        return float(sum(node.detail.work_per_batch for node in self._needed))

    def __getstate__(self) -> dict[str, Any]:
        return {k: v for k, v in vars(self).items() if k not in ("_program", "function")} | {"_derived": {}}

    def derived(self, make: Callable[..., Derived], *args: Hashable) -> Derived:
        """`make(self, *args)`, which is worked out once and is not pickled."""
        if (key := (make, *args)) not in self._derived:
            self._derived[key] = make(self, *args)
        return self._derived[key]  # type: ignore[no-any-return,unused-ignore]

    @cached_property
    def survey(self) -> Floats:
        """Designs spread over the bounds."""
        return self.space.survey(_SURVEY_POINTS)

    @cached_property
    def function(self) -> Function:
        """The cost and then the excesses, for their derivatives."""
        stated = self.formulation
        return Function(stated.graph, [stated.design], self._outputs, lambda: stated.factorable)

    def compile(self, outputs: Sequence[Node]) -> Program:
        return Program([self.formulation.design], outputs)

    @cached_property
    def _program(self) -> Program:
        return self._with_checks(self._outputs, self._needed)

    def _with_checks(self, outputs: list[Node], analyses: list[Node]) -> Program:
        return self.compile([*outputs, *(self.formulation.graph.take(node, 0) for node in analyses)])

    def _values(self, out: Floats) -> Values:
        end, cost = 1 + len(self.equality), out[:, 0]
        if out.shape[1] > end:
            # A condition can hide the NaN of a point that an analysis has rejected.
            cost = np.where(np.isnan(out[:, end:]).any(axis=1), np.nan, cost)
        return Values(cost, out[:, 1:end])

    def __call__(self, x: Floats) -> Values:
        return self._values(self._program(x))

    def without_code(self, x: Floats) -> Values:
        """The model without the user's code: a cost or an excess that needs it is 0."""
        return self._values(self.derived(Model._program_without_code)(x))

    def _program_without_code(self) -> Program:
        zeros = self.formulation.graph.constant
        outputs = [zeros(np.zeros(node.shape)) if node in self.black_box else node for node in self._outputs]
        return self._with_checks(outputs, [node for node in self._needed if node not in self.black_box])

    def vet(self) -> None:
        """Raise a `ProblemError` for a built-in analysis that can solve no design."""
        for node in self._analyses:
            if node not in self.black_box:
                node.detail.vet(*(self._over(arg, self.survey) for arg in node.args))

    def _over(self, node: Node, x: Floats) -> Floats:
        """A node at the designs `x`, which run along the last axis."""
        return node.detail[..., None] if node.constant else self.compile([node])(x).T.reshape(*node.shape, -1)

    def attach(self, pool: Pool | None, deadline: float = np.inf) -> None:
        """Begin a run: send the user's code to `pool`, or run it here, and count failures afresh."""
        for simulator in self._simulators:
            simulator.attach(pool, deadline)

    def confirm(self) -> None:
        """At the end of a search: raise `Limit` if the user's code had stopped answering."""
        for simulator in self._simulators:
            simulator.confirm()

    def failures(self) -> list[tuple[str, int]]:
        """Each cause for which the user's code failed in this run or at loading, and at how many points."""
        return [cause for simulator in self._simulators for cause in simulator.failures()]

    def _evaluate(self, named: Mapping[str, Node], x: Floats) -> dict[str, Floats]:
        nodes = list(named.values())
        parts = np.split(self.compile(nodes)(x), np.cumsum([node.size for node in nodes]), axis=1)
        return dict(zip(named, parts, strict=False))

    def named(self, x: Floats) -> dict[str, Floats]:
        """The named expressions at one design."""
        return self.evaluate(self.formulation.named, x)

    def evaluate(self, named: Mapping[str, Node], x: Floats) -> dict[str, Floats]:
        """Any nodes at one design."""
        values = self._evaluate(named, x[None]) if named else {}
        return {name: values[name].reshape(node.shape) for name, node in named.items()}

    def culprit(self, x: Floats) -> str:
        """The name of the expression that is most often the first to be undefined at `x`."""
        suspects, waiting = {}, list(self._needed)
        spare = {node for node in self._analyses if node not in waiting}
        for name, node in self.formulation.named.items():
            if spare and not spare.isdisjoint(ancestry([node])):
                continue  # it rejects no point, and may run code that the search never asked for
            while waiting and waiting[0].number <= node.number:
                call = waiting.pop(0)
                suspects[f"analysis '{call.detail.name}'"] = self.formulation.graph.take(call, 0)
            suspects[name] = node
        values = self._evaluate(suspects or {"the objective": self.formulation.cost}, x)
        undefined = np.array([~np.isfinite(value).all(axis=1) for value in values.values()])
        return list(values)[Counter(undefined.argmax(axis=0).tolist()).most_common(1)[0][0]]
