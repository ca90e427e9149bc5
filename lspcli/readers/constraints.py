"""The `constraints` section."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from itertools import pairwise
from typing import Literal

import numpy as np

from lspcli.graph import Comparison, GraphError, Node
from lspcli.language import NUMBER_FIX, Tree, Value, parse
from lspcli.model.errors import printable
from lspcli.model.labels import Axes, Layout, element_names
from lspcli.model.problem import Row
from lspcli.readers.entries import Entry, shorten
from lspcli.readers.limits import MAX_COMPARISONS
from lspcli.readers.scope import Scope

Relation = Literal["<=", ">=", "=="]
_RELATIONS: dict[str, Relation] = {"<": "<=", "<=": "<=", ">": ">=", ">=": ">=", "==": "=="}
_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
_MIRRORED: dict[Relation, Relation] = {"<=": ">=", ">=": "<=", "==": "=="}
_EXAMPLE = "stress: load / area <= 250"
_COMPARES = re.compile("[<>=≤≥]")


@dataclass(frozen=True)
class _Link:
    """One comparison. `labels` tell it from the others of its constraint."""

    comparison: Comparison
    excess: Node
    relation: Relation
    axes: Axes
    labels: tuple[str, ...] = ()


@dataclass
class Constraints:
    comparisons: list[Comparison] = field(default_factory=list)
    blocks: list[Layout] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    named: dict[str, Node] = field(default_factory=dict)


def read_constraints(scope: Scope, section: Entry) -> Constraints:
    found = Constraints()
    for name, entry in _listed(scope, section):
        with scope.faults.gather():
            _add(scope, found, name, entry)
    return found


def _listed(scope: Scope, entry: Entry, name: str = "") -> Iterator[tuple[str, Entry]]:
    """Each constraint with its name, which is empty if it has none."""
    if entry.pairs is not None and not name:
        for key, value in entry.named("'constraints'", _EXAMPLE, scope.faults.add):
            yield from _listed(scope, value, printable(shorten(str(key.text), 200)))
    elif entry.items is not None:
        for number, item in enumerate(entry.items, 1):
            if not item.style and item.items and len(item.items) == 1 and item.items[0].text:
                # YAML takes the minus of `- - x <= 1` for the dash of an inner list.
                inner = item.items[0]
                item = replace(inner, start=item.start, text=f"- {inner.text}")
            yield from _listed(scope, item, f"{name} ({number})" if name and len(entry.items) > 1 else name)
    elif name or not entry.empty:
        yield name, entry


def _add(scope: Scope, found: Constraints, name: str, entry: Entry) -> None:
    example = "x <= 1, or with a loop, x[i] <= 1 for i in range(n)"
    text = printable(" ".join(entry.word(f"constraint '{name}'", example).split()))
    name = name or shorten(text, 200)
    what = f"constraint '{shorten(name)}'"
    _check_dashes(entry)
    with scope.reading(entry, what):
        splitter = _Splitter(scope, entry, parse(str(entry.text).strip()))
        if not (links := splitter.split()):
            message = f"the loop of {what} has no passes, so it requires nothing"
            scope.warnings.append(entry.error(message, "Check its 'if' and its range, or remove it."))
            return
        passes = scope.builder.loops.axes(splitter.loop) if splitter.loop else ()
        if len(found.rows) + sum(link.excess.size for link in links) > MAX_COMPARISONS:
            raise GraphError(
                f"more than {MAX_COMPARISONS:,} comparisons", "Bound only the worst: max(v) <= 1."
            )
        excess = found.named[f"constraint '{name}'"] = scope.graph.concat([link.excess for link in links])
    for link in links:
        suffix = f" ({', '.join(link.labels)})" if link.labels else ""
        shape = (*map(len, passes), *link.excess.shape[bool(passes) :])
        axes = (*passes, *link.axes[bool(passes) :])
        rows = element_names(name, shape, axes)
        if not any(axes):
            rows = [name + "".join(f"[{i}]" for i in index) for index in np.ndindex(shape)]
        found.rows += [Row(row + suffix, link.relation, text) for row in rows]
        found.comparisons.append(link.comparison)
        found.blocks.append(Layout(name + suffix, shape, axes))
    if excess.constant:
        holds = all((_breach(scope, link).detail <= 0).all() for link in links)
        message = f"{what} uses no variable, so it {'always' if holds else 'never'} holds"
        scope.warnings.append(entry.error(message, "Check its names, or remove it."))


def _check_dashes(entry: Entry) -> None:
    """YAML joins a list item that is indented too far to the one above, with its dash as a minus."""
    if entry.style:
        return
    raw = _without_filters(entry.source.text[entry.start : entry.end])
    first = _COMPARES.search(raw)
    dash = first and re.compile(r"\n[ \t]*(-) [^\n<>=≤≥#]*[<>=≤≥]").search(raw, first.end())
    if dash:
        fix = "Line the dash up with the one above. If it is a minus, move it to the end of the line before."
        raise entry.source.error(
            "this dash would join two constraints into one", fix, entry.start + dash.start(1)
        )


def _without_filters(text: str) -> str:
    """With blanks for the rest of each loop that stands in brackets, since its `if` compares too."""
    letters, depth, start, within = list(text), 0, 0, 0
    for sign in re.finditer(r"[()\[\]]|\bfor\b", text):
        depth += (sign[0] in "([") - (sign[0] in ")]")
        if sign[0] == "for" and not within:
            start, within = sign.start(), max(depth, 0)
        elif within and depth < within:
            letters[start : sign.start()], within = " " * (sign.start() - start), 0
    return "".join(letters)


def _breach(scope: Scope, link: _Link) -> Node:
    return scope.graph.apply("abs", link.excess) if link.comparison.equality else link.excess


class _Splitter:
    """Takes a condition apart into comparisons that must all hold."""

    def __init__(self, scope: Scope, entry: Entry, tree: Tree) -> None:
        self.scope, self.entry, self.graph, self.algebra = scope, entry, scope.graph, scope.builder.algebra
        self.loop = tree if tree.kind == "comprehension" else None
        self.condition = tree.parts[0] if self.loop else tree
        self.sides: dict[int, Value] = {}

    def split(self) -> list[_Link]:
        """With a loop, every side has the passes along its first axis."""
        self.sides = {id(tree): self.side(tree) for tree in _sides(self.condition)}
        if not all(value.node.size for value in self.sides.values()):
            return []
        rank = max((len(value.shape) for value in self.sides.values()), default=0)
        for key, value in self.sides.items() if self.loop else ():
            missing = rank - len(value.shape)
            shape = (value.shape[0], *(1,) * missing, *value.shape[1:])
            self.sides[key] = self.algebra.reshape(value, shape, (*(None,) * (missing + 1), *value.sets[1:]))
        return self.links(self.condition, False)

    def side(self, tree: Tree) -> Value:
        builder, loop = self.scope.builder, self.loop
        try:
            value = (
                builder.loops.flat(replace(loop, parts=(tree, *loop.parts[1:])))
                if loop
                else builder.full(tree)
            )
            if value.imag:
                fix = "For a == b, write real(a) == real(b) and imag(a) == imag(b). For a size, use abs(a)."
                raise GraphError("a complex value is compared", fix)
            value.numeric()
        except GraphError as error:
            raise tree.error(*error.args) from None
        return value

    def links(self, tree: Tree, negated: bool) -> list[_Link]:
        if tree.kind == "unary" and tree.words == ("not",):
            return self.links(tree.parts[0], not negated)
        if tree.kind == "compare":
            links = self.chain(tree, negated)
            return [self.either([[link] for link in links])] if negated and len(links) > 1 else links
        if tree.kind == "chain" and tree.words[0] in ("and", "or"):
            parts = [self.links(part, negated) for part in tree.parts]
            if (tree.words[0] == "or") != negated:
                return [self.either(parts)]
            return [
                replace(link, labels=(str(number), *link.labels))
                for number, links in enumerate(parts, 1)
                for link in links
            ]
        fix = "Compare it with a limit, using <=, >= or ==."
        if tree.kind == "number":
            fix += " " + NUMBER_FIX
        if tree.kind == "comprehension":
            fix = "Put all loops at the end: x[i, j] <= 1 for i in range(n) for j in range(m)"
        if tree.kind == "call" and tree.words == ("all",):
            fix = (
                "Leave out all(...). A constraint already holds for every element and every pass of its loop."
            )
        if tree.kind == "if":
            fix = "Choose within one side, as in x <= (a if c else b), or write: not c or x <= a"
        raise tree.error("nothing is compared", fix)

    def chain(self, tree: Tree, negated: bool) -> list[_Link]:
        if any(word.endswith("in") for word in tree.words):
            fix = "Write low <= x <= high. For a list of allowed values, give the variable 'choices'."
            raise tree.error("'in' cannot be required", fix)
        sides = [self.sides[id(part)] for part in tree.parts]
        words = [_OPPOSITES[word] if negated else word for word in tree.words]
        links = [self.link(tree, word, *pair) for word, pair in zip(words, pairwise(sides), strict=True)]
        if len(links) == 2 and links[0].relation == links[1].relation != "==":
            first, second = ("lower", "upper") if links[0].relation == "<=" else ("upper", "lower")
            # Each limit counts as a right-hand side, so that a shadow price is per unit of the limit.
            return [
                replace(links[0], relation=_MIRRORED[links[0].relation], labels=(first,)),
                replace(links[1], labels=(second,)),
            ]
        if len(links) == 1:
            return links
        return [replace(link, labels=(str(number),)) for number, link in enumerate(links, 1)]

    def link(self, tree: Tree, word: str, left: Value, right: Value) -> _Link:
        if word == "!=":
            raise tree.error("'not equal' cannot be required", "Say how far apart: abs(a - b) >= 1.")
        relation = _RELATIONS[word]
        sides = [left, right]
        try:
            axes = self.algebra.align(sides)
            lesser, greater = (side.node for side in (sides[::-1] if relation == ">=" else sides))
            excess = self.graph.apply("-", lesser, greater)
        except GraphError as error:
            raise tree.error(*error.args) from None
        if word != relation and not excess.continuous and not excess.constant:
            message = f"'{word}' is read as '{relation}', so the two sides may be equal"
            self.scope.warnings.append(self.entry.error(message, "For whole numbers, write n < 5 as n <= 4."))
        return _Link(
            Comparison(lesser, greater, relation == "=="),
            excess,
            relation,
            axes or (None,) * len(excess.shape),
        )

    def either(self, options: list[list[_Link]]) -> _Link:
        larger, smaller = (partial(self.graph.apply, op) for op in ("maximum", "minimum"))
        excess = reduce(
            smaller, (reduce(larger, (_breach(self.scope, k) for k in links)) for links in options)
        )
        whole = {link.axes for links in options for link in links if link.excess.shape == excess.shape}
        labelled = [axes for axes in whole if any(axes)]
        if len(labelled) > 1:
            raise GraphError(
                "the choices of 'or' run over different sets", "Write it with a loop over one set."
            )
        axes = labelled[0] if labelled else (None,) * len(excess.shape)
        return _Link(Comparison(excess, self.graph.constant(0.0), False), excess, "<=", axes)


def _sides(tree: Tree) -> Iterator[Tree]:
    if tree.kind == "compare":
        yield from tree.parts
    elif tree.kind in ("unary", "chain") and tree.words[0] in ("not", "and", "or"):
        for part in tree.parts:
            yield from _sides(part)
