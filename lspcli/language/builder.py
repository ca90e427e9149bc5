"""A syntax tree to nodes of the graph, checking names, sizes and constant parts on the way."""

import math
import unicodedata
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from lspcli.graph import MAX_AXES, Graph, GraphError, Node, ancestry, check_size, describe
from lspcli.language.functions import FUNCTIONS, product, truth, whole_number
from lspcli.language.loops import roll
from lspcli.language.syntax import ExpressionError, Tree, UnknownName
from lspcli.model.errors import suggest

MAX_STEPS = 500_000
MAX_TOTAL_ELEMENTS = 20_000_000
_MAX_WORK = 10 * MAX_TOTAL_ELEMENTS
NUMBERS = {"pi": math.pi, "π": math.pi, "PI": math.pi, "Pi": math.pi, "e": math.e}
_VECTOR_FIX = "Write it with whole vectors, as in sum(w * x)."
_EMPTY = {"sum": 0.0, "prod": 1.0}
_WHOLE_RESULTS = ("floor", "ceil", "round", "sign", "where", "<", "<=", "==", "!=")


@dataclass(frozen=True)
class Record:
    """A name whose values are reached as `name.field`."""

    fields: Mapping[str, Callable[[], Node]]


# A function stands for a value that is read only when it is used, such as a column of data.
Binding = Node | Record | Callable[[], Node]


class Builder:
    """Builds expressions that may use `names`, or else whatever `others` finds for a name.

    Raises `ExpressionError` for the piece at fault.
    """

    def __init__(
        self,
        graph: Graph,
        names: dict[str, Binding],
        others: Callable[[str], Binding | None] = lambda name: None,
    ) -> None:
        self.graph, self.others = graph, others
        self.names = ChainMap(names)
        self.steps = 0
        self.guarded = 0
        self._failures: dict[str, Exception] = {}

    @property
    def exhausted(self) -> bool:
        """Whether a limit on all expressions together is passed, so that no more can be built."""
        graph = self.graph
        return self.steps > MAX_STEPS or graph.elements > MAX_TOTAL_ELEMENTS or graph.work > _MAX_WORK

    def value(self, tree: Tree) -> Node:
        node = self._build(tree)
        if node.size == 0:
            raise tree.error("this has no elements", "Check the limits of its range or slice.")
        return node

    def _build(self, tree: Tree) -> Node:
        self.steps += 1
        if self.exhausted:
            raise self._too_large(tree)
        try:
            node: Node = getattr(self, "_" + tree.kind)(tree)
        except GraphError as error:
            raise tree.error(*error.args) from None
        if tree.kind != "name":
            self._check_finite(node, tree)
        return node

    def _too_large(self, tree: Tree) -> ExpressionError:
        if self.steps > MAX_STEPS:
            message = f"the expressions pass the limit of {MAX_STEPS:,} operations, with loops written out"
            return tree.error(message, _VECTOR_FIX)
        message = f"the expressions pass the limit of {MAX_TOTAL_ELEMENTS:,} elements in all"
        return tree.error(message, "Use shorter vectors, and name repeated parts under 'let'.")

    def _check_finite(self, node: Node, tree: Tree) -> None:
        if node.constant and not self.guarded and not np.isfinite(node.detail).all():
            fix = "Look for a division by zero, an overflow, or a root or logarithm of a negative number."
            raise tree.error("this constant part is not a finite number", fix)

    def _number(self, tree: Tree) -> Node:
        return self.graph.constant(float(tree.words[0]))

    def _name(self, tree: Tree) -> Node:
        name = tree.words[0]
        bound = self._find(name)
        if bound is None:
            raise UnknownName(name, tree.start, tree.end)
        if isinstance(bound, Record):
            fix = f"Name one of them: {', '.join(f'{name}.{field}' for field in bound.fields)}."
            raise tree.error(f"'{name}' is not a number but has several values", fix)
        return bound if isinstance(bound, Node) else self._detached(bound)

    def _find(self, name: str) -> Binding | None:
        # Pasted text holds look-alikes: an italic 𝑥 for x, and two different letters mu.
        plain = unicodedata.normalize("NFKC", name)
        spellings = (name,) if name.isascii() else (name, plain, plain.replace("μ", "µ"))
        for spelling in spellings:
            if (bound := self.names.get(spelling) or self.others(spelling)) is not None:
                return bound
        return self.graph.constant(NUMBERS[plain]) if plain in NUMBERS else None

    def _detached(self, build: Callable[[], Node]) -> Node:
        """A value that is built on first use must not see the loop or the guard in which it is used."""
        outer = self.names, self.guarded
        self.names, self.guarded = ChainMap(self.names.maps[-1]), 0
        try:
            return build()
        finally:
            self.names, self.guarded = outer

    def _field(self, tree: Tree) -> Node:
        (base,), (field,) = tree.parts, tree.words
        if base.kind == "index":  # beam[0].area is beam.area[0]
            column = Tree("field", tree.start, tree.end, base.parts[:1], tree.words)
            return self._index(Tree("index", tree.start, tree.end, (column, base.parts[1])))
        record = self._find(base.words[0]) if base.kind == "name" else None
        if not isinstance(record, Record):
            self.value(base)
            message = f"'.{field}' needs a catalogue variable or an analysis before it"
            raise tree.error(message, "For a product, write *.")
        if field not in self._fields(base.words[0], record):
            message = f"'{base.words[0]}' has no '{field}'"
            raise tree.error(message, suggest(field, record.fields, "names that it has"))
        return self._detached(record.fields[field])

    def _fields(self, name: str, record: Record) -> Mapping[str, object]:
        """Asking for the fields may build them. What failed once fails alike, and is not half built again."""
        if name in self._failures:
            raise self._failures[name]
        try:
            len(record.fields)
        except Exception as error:
            self._failures[name] = error
            raise
        return record.fields

    def _unary(self, tree: Tree) -> Node:
        operand = self.value(tree.parts[0])
        if tree.words[0] == "not":
            return self.graph.apply("-", 1.0, self._condition(operand))
        return self.graph.apply("neg", operand) if tree.words[0] == "-" else operand

    def _condition(self, node: Node) -> Node:
        joined = node.op in ("minimum", "maximum") and all(arg.op in _WHOLE_RESULTS[5:] for arg in node.args)
        return node if joined else truth(self.graph, node)

    def _chain(self, tree: Tree) -> Node:
        left = self.value(tree.parts[0])
        for op, part in zip(tree.words, tree.parts[1:], strict=True):
            right = self.value(part)
            if op in ("/", "%") and right.constant and not self.guarded and not right.detail.all():
                raise part.error("division by zero", "This divisor is zero for every design. Change it.")
            if op == "@":
                left = product(self.graph, left, right)
            elif op in ("and", "or"):
                join = "minimum" if op == "and" else "maximum"
                left = self.graph.apply(join, self._condition(left), self._condition(right))
            else:
                left = self.graph.apply(op, left, right)
            self._check_finite(left, Tree("chain", tree.start, part.end))
        return left

    def _compare(self, tree: Tree) -> Node:
        sides = [self.value(part) for part in tree.parts]
        result = None
        for op, a, b in zip(tree.words, sides, sides[1:], strict=False):
            test = self.graph.apply(op.replace(">", "<"), b, a) if ">" in op else self.graph.apply(op, a, b)
            result = test if result is None else self.graph.apply("minimum", result, test)
        assert result is not None
        return result

    def _if(self, tree: Tree) -> Node:
        then, condition, otherwise = tree.parts
        test = self.value(condition)
        if test.constant and not test.shape:
            # As in Python, the other branch may be meaningless: x[i - 1] if i > 0 else 0.
            return self.value(then if test.detail else otherwise)
        return self._choose(test, then, otherwise)

    def _choose(self, test: Node, then: Tree, otherwise: Tree) -> Node:
        # where(t > 0, log(t), 0) is sound although log(t) has an infinite element.
        self.guarded += test.constant
        try:
            return self.graph.apply("where", test, self.value(then), self.value(otherwise))
        finally:
            self.guarded -= test.constant

    def _list(self, tree: Tree) -> Node:
        if not tree.parts:
            return self.graph.constant([])
        return self.graph.stack(self._alike([self.value(part) for part in tree.parts]))

    def _alike(self, items: list[Node]) -> list[Node]:
        for item in items:
            if item.shape != items[0].shape:
                message = f"items differ in size: {describe(items[0].shape)} and {describe(item.shape)}"
                raise GraphError(message, "To join vectors end to end, use concat(a, b).")
        return items

    def _index(self, tree: Tree) -> Node:
        base, subscript = self.value(tree.parts[0]), tree.parts[1]
        if not base.shape:
            raise tree.error(
                "a single number has no elements", "Give the variable a 'size', or drop the index."
            )
        length, stride = base.shape[0], base.size // base.shape[0]
        if subscript.kind == "slice":
            limits = [
                None if part.kind == "blank" else whole_number(self.value(part), "a limit of a slice")
                for part in subscript.parts
            ]
            if limits[2] == 0:
                raise subscript.error("the step of a slice cannot be 0", "Leave it out.")
            rows = np.array(range(length)[slice(*limits)], dtype=np.intp)
            if not rows.size:
                return self.graph.constant([])
        else:
            index = self.value(subscript)
            if not index.constant:
                return self._look_up(base, index, subscript)
            rows = np.rint(index.detail)
            if not (np.abs(rows - index.detail) < 1e-9).all():
                raise subscript.error("an index must be a whole number", "Round it with floor() or ceil().")
            if (outside := rows[(rows < -length) | (rows >= length)]).size:
                message = f"index {outside[0]:g} is outside {describe(base.shape)}"
                raise subscript.error(message, f"Indices start at 0, so the last is {length - 1}.")
            rows = rows.astype(np.intp) % length
        check_size(rows.size * stride)
        return self.graph.take(base, np.add.outer(rows * stride, np.arange(stride).reshape(base.shape[1:])))

    def _look_up(self, table: Node, index: Node, at: Tree) -> Node:
        if index.continuous and not any(node.op in _WHOLE_RESULTS for node in ancestry([index])):
            fix = "Give the variable 'type: integer', or read between entries with interp(x, xs, ys)."
            raise at.error("this index depends on a continuous variable", fix)
        if len(index.shape + table.shape[1:]) > MAX_AXES:
            raise at.error(f"lists are nested more than {MAX_AXES} deep", "Use vectors and tables.")
        return self.graph.make("lookup", [table, index], index.shape + table.shape[1:])

    def _comprehension(self, tree: Tree) -> Node:
        first_number = len(self.graph)
        self.names = self.names.new_child()
        try:
            passes = [self.value(tree.parts[0]) for _ in self._passes(tree, 0)]
        finally:
            self.names = self.names.parents
        return roll(self.graph, self._alike(passes), first_number) if passes else self.graph.constant([])

    _generator = _comprehension

    def _passes(self, tree: Tree, depth: int) -> Iterator[None]:
        """Bind the loop's names for each pass in turn."""
        if depth == len(tree.words):
            yield
            return
        over, condition = tree.parts[1 + 2 * depth : 3 + 2 * depth]
        items = self._build(over)
        if not items.shape:
            raise over.error("cannot loop over a single number", "To count, write range(n).")
        before = self.steps
        for done, index in enumerate(items.positions()):
            # The passes so far foretell the rest, so that a hopeless loop is refused at once.
            if done and before + (self.steps - before) * items.shape[0] / done > MAX_STEPS:
                message = f"written out, this loop would pass the limit of {MAX_STEPS:,} operations"
                raise over.error(message, _VECTOR_FIX)
            self.names[tree.words[depth]] = self.graph.take(items, index)
            if condition.kind != "blank":
                test = self.value(condition)
                if not test.constant or test.shape:
                    fix = "Keep every term, and switch it off with where(condition, term, 0)."
                    raise condition.error("a loop's 'if' must be one condition on constants", fix)
                if not test.detail:
                    continue
            yield from self._passes(tree, depth + 1)

    def _call(self, tree: Tree) -> Node:
        written, parts = tree.words[0], tree.parts
        name = "where" if written.lower() == "if" else written.lower()
        if name not in FUNCTIONS or (name == "pi" and parts):
            fix = suggest(name, FUNCTIONS, "functions")
            if self._find(written) is not None:
                fix = f"For a product write {written} * (...), and for an element {written}[...]."
            message = f"unknown function '{written}'"
            raise ExpressionError(message, fix, tree.start, tree.start + len(written))
        function = FUNCTIONS[name]
        if not function.least <= len(parts) <= (function.most or len(parts)):
            message = f"{written}() cannot take {len(parts)} argument{'s' * (len(parts) != 1)}"
            raise tree.error(message, f"Write {name}({function.usage}).")
        if name == "where":
            return self._choose(self.value(parts[0]), *parts[1:])
        args = [self._build(part) if name in _EMPTY else self.value(part) for part in parts]
        if name in _EMPTY and args[0].size == 0:
            return self.graph.constant(_EMPTY[name])
        if name in ("sum", "prod", "min", "max", "mean") and parts[0].kind == "generator":
            # As in Python, these run along the loop, so a loop of vectors gives a vector.
            total = self.graph.reduce("sum" if name == "mean" else name, args[0], -len(args[0].shape))
            return self.graph.apply("/", total, float(args[0].shape[0])) if name == "mean" else total
        return function.build(self.graph, *args)
