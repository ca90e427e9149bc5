"""An `.nl` file, with the names in its `.col` and `.row` files, to a `Problem`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from lspcli.evaluation import Problem
from lspcli.graph import Comparison, Formulation, GraphError, Node
from lspcli.model.arrays import Floats
from lspcli.model.errors import ProblemError, printable, suggest
from lspcli.model.problem import Row
from lspcli.model.variables import Space, Variable
from lspcli.readers.designs import argument, read_values, require_all
from lspcli.readers.entries import shorten
from lspcli.readers.limits import MAX_COMPARISONS
from lspcli.readers.nl.header import SMALLER, Header, read_header
from lspcli.readers.nl.scalars import Nodes
from lspcli.readers.nl.segments import Segments
from lspcli.readers.problem_files import STANDARD_INPUT
from lspcli.readers.scope import Scope
from lspcli.readers.source import decode

Relation = Literal["<=", ">=", "=="]
# Beyond these a bound means none: arithmetic overflows, or whole numbers can no longer be counted.
_LARGEST, _LARGEST_WHOLE = 1e300, 1e15
# A name costs a node, and serves only to say which constraint is undefined.
_MOST_NAMED = 200


class _Side(NamedTuple):
    """One row. `constraint` is its place in the file, or `None` if it stands for a bound."""

    name: str
    body: int
    relation: Relation
    limit: float
    constraint: int | None


@dataclass(frozen=True)
class NlModel:
    """The problem's columns are the file's variables, in order."""

    problem: Problem
    header: Header
    owners: tuple[int | None, ...]
    """For each of the problem's rows, the file's constraint that it is a side of."""
    scope: Scope

    def design(self, at: Mapping[str, Any]) -> Floats:
        space = self.problem.space
        return require_all(space, _given(self.scope, space.variables, at, "--at"), "--at")


def read_nl(scope: Scope, settings: Mapping[str, Any]) -> NlModel:
    files = scope.files
    header, scanner = read_header(files.name, files.content)
    segments = Segments(header, scanner)
    variables, sides = _variables(_names(scope, ".col", "v", header.variables, 0), header, segments)
    pins = _given(scope, variables, settings, "--set")
    for at in np.flatnonzero(~np.isnan(pins)):
        variables[at] = replace(variables[at], low=pins[[at]], high=pins[[at]])
    names = _names(scope, ".row", "c", header.constraints, header.objectives)
    sides = sorted([*_sides(names, segments), *sides], key=lambda side: side.relation)
    if len(sides) > MAX_COMPARISONS:
        raise scanner.error(f"more than the limit of {MAX_COMPARISONS:,} comparisons", SMALLER)
    if header.objectives > 1:
        message = f"only the first of the {header.objectives} objectives is used"
        scope.warnings.append(ProblemError(message, "Leave only the one that you want active."))

    space, maximize = Space(variables), segments.maximize.get(0, False)
    start = np.where(space.real, segments.start, np.rint(segments.start)).clip(space.least, space.most)
    starts = None if np.isnan(start).all() else np.where(space.free, start, space.low)[None]
    try:
        problem = Problem.of(_formulation(scope, space, segments, sides, maximize), starts=starts)
    except GraphError as error:
        raise scanner.error(f"the model is too large: {error.args[0]}", SMALLER) from None
    problem = replace(
        problem,
        name="problem" if files.name == STANDARD_INPUT else Path(files.name).stem,
        sense="maximize" if maximize else "minimize",
        rows=tuple(Row(side.name, side.relation, "") for side in sides),
        inputs=tuple(files.paths),
    )
    return NlModel(problem, header, tuple(side.constraint for side in sides), scope)


def _names(scope: Scope, suffix: str, letter: str, count: int, spare: int) -> list[str]:
    """From the file beside the model, which may list `spare` more; or else numbered as the format does."""
    files, numbered = scope.files, [f"{letter}{index}" for index in range(count)]
    file = Path(files.name).stem + suffix
    if not count or files.name == STANDARD_INPUT or not files.has(file):
        return numbered
    try:
        lines = decode(file, files.read(file), scope.warnings).text.strip().split("\n")
    except ProblemError:
        lines = []
    names = [printable(line.strip()) for line in lines[:count]]
    if count <= len(lines) <= count + spare and len(set(names) - {""}) == count:
        return names
    message = f"the names in '{file}' are not used, since they do not fit this model"
    scope.warnings.append(ProblemError(message, "Write it again with the model, or remove it."))
    return numbered


def _variables(names: list[str], header: Header, segments: Segments) -> tuple[list[Variable], list[_Side]]:
    """Bounds that leave no value make the model infeasible, not the file wrong, so one becomes a row."""
    variables, sides = [], []
    for index, (name, (low, high)) in enumerate(zip(names, segments.bounds, strict=True)):
        whole = bool(header.integer[index])
        if header.binary[index]:
            low, high = max(low, 0.0), min(high, 1.0)
        largest = _LARGEST_WHOLE if whole else _LARGEST
        if low > largest or high < -largest:
            raise ProblemError(f"the bounds of '{shorten(name)}' lie beyond {largest:g}", "Rescale it.")
        least = -math.inf if low < -largest else float(math.ceil(low)) if whole else low
        most = math.inf if high > largest else float(math.floor(high)) if whole else high
        if least > most:
            sides.append(_Side(f"upper bound of {name}", index, "<=", high, None))
        ends = np.array([least]), np.array([max(least, most)])
        variables.append(Variable(name, "integer" if whole else "continuous", *ends))
    return variables, sides


def _sides(names: list[str], segments: Segments) -> list[_Side]:
    sides = []
    for index, (name, body, (low, high)) in enumerate(
        zip(names, segments.constraints, segments.sides, strict=True)
    ):
        both = math.isfinite(low) and math.isfinite(high)
        if low == high:
            sides.append(_Side(name, body, "==", low, index))
            continue
        if math.isfinite(low):
            sides.append(_Side(name + " (lower)" * both, body, ">=", low, index))
        if math.isfinite(high):
            sides.append(_Side(name + " (upper)" * both, body, "<=", high, index))
    return sides


def _formulation(
    scope: Scope, space: Space, segments: Segments, sides: list[_Side], maximize: bool
) -> Formulation:
    """`sides` are in order of their relations, so that three comparisons hold them all."""
    graph, scalars = scope.graph, segments.scalars
    objective = segments.objectives[0] if segments.objectives else scalars.constant(0)
    design = graph.input(space.continuous)
    nodes = Nodes(scalars, graph, design)
    nodes.build([objective])
    nodes.build([side.body for side in sides])
    cost = nodes.gather(objective)
    named: dict[str, Node] = {"the objective": cost}
    nonlinear = [side for side in sides if scalars.items[side.body].op != "linear"]
    named |= {f"constraint '{side.name}'": nodes.gather(side.body) for side in nonlinear[:_MOST_NAMED]}
    comparisons = []
    for relation in dict.fromkeys(side.relation for side in sides):
        own = [side for side in sides if side.relation == relation]
        body = nodes.gather(np.array([side.body for side in own]))
        limit = graph.constant([side.limit for side in own])
        comparisons.append(
            Comparison(*((limit, body) if relation == ">=" else (body, limit)), relation == "==")
        )
        if len(nonlinear) > _MOST_NAMED:
            named[f"a constraint with {relation}"] = body
    cost = graph.apply("neg", cost) if maximize else cost
    return Formulation(graph, space, design, cost, tuple(comparisons), named)


def _given(scope: Scope, variables: Sequence[Variable], values: Mapping[str, Any], flag: str) -> Floats:
    """One row of allowed values, with NaN for what was left out."""
    places = {variable.name: at for at, variable in enumerate(variables)}
    x = np.full(len(variables), np.nan)
    for name, value in values.items():
        key, entry = argument(flag, str(name), value)
        if (at := places.get(str(key.text))) is None:
            message = f"'{shorten(str(name))}' in {flag} is not a variable"
            raise key.error(message, suggest(str(name), places, "variables"))
        # Brackets are part of such a name, and must not be read as an index.
        x[at] = read_values(scope, variables[at], replace(key, text="value"), entry, flag)[0]
    return x
