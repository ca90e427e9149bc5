"""A syntax tree to nodes of the graph, checking names, sizes and constant parts on the way."""

import math
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lspcli.graph import Graph, GraphError, Node
from lspcli.language.algebra import Algebra
from lspcli.language.calls import call
from lspcli.language.functions import transposed
from lspcli.language.indexing import select
from lspcli.language.loops import MAX_STEPS, VECTOR_FIX, Loops
from lspcli.language.membership import comparable, contains, stepped
from lspcli.language.syntax import MODULES, ExpressionError, Tree, UnknownName, spellings
from lspcli.language.values import Binding, Definition, Record, Value
from lspcli.model.errors import suggest

MAX_TOTAL_ELEMENTS = 20_000_000
_MAX_WORK = 10 * MAX_TOTAL_ELEMENTS
NUMBERS = {"pi": math.pi, "π": math.pi, "PI": math.pi, "Pi": math.pi, "e": math.e}


class Builder:
    """Builds expressions that may use `names`, or else whatever `others` finds for a name.

    Raises `ExpressionError` for the piece at fault, and leaves in `doubts` those that stop nothing.
    """

    def __init__(
        self,
        graph: Graph,
        names: dict[str, Binding],
        others: Callable[[str], Binding | None] = lambda name: None,
    ) -> None:
        self.graph, self.others = graph, others
        self.names = ChainMap(names)
        self.algebra = Algebra(graph)
        self.loops = Loops(self)
        self.steps = 0
        self.guarded = 0
        self.doubts: list[ExpressionError] = []
        self._failures: dict[str, Exception] = {}

    @property
    def exhausted(self) -> bool:
        """Whether a limit on all expressions together is passed, so that no more can be built."""
        graph = self.graph
        return self.steps > MAX_STEPS or graph.elements > MAX_TOTAL_ELEMENTS or graph.work > _MAX_WORK

    def value(self, tree: Tree) -> Node:
        """Real numbers, without their labels."""
        try:
            return self.full(tree).real()
        except GraphError as error:
            raise tree.error(*error.args) from None

    def full(self, tree: Tree) -> Value:
        """A value that has elements."""
        value = self.build(tree)
        if 0 in value.shape:
            raise tree.error("this has no elements", "Check the limits of its range or slice.")
        return value

    def build(self, tree: Tree) -> Value:
        self.steps += 1
        if self.exhausted:
            raise self._too_large(tree)
        try:
            value: Value = getattr(self, "_" + tree.kind)(tree)
        except GraphError as error:
            raise tree.error(*error.args) from None
        if tree.kind != "name":
            self._check_finite(value, tree)
        return value

    @contextmanager
    def knowing(self, names: Mapping[str, Binding], alone: bool = False) -> Iterator[None]:
        """Add local names. With `alone`, those of the loops and functions around are out of sight."""
        outer = self.names
        self.names = ChainMap({**names}, outer.maps[-1]) if alone else outer.new_child({**names})
        try:
            yield
        finally:
            self.names = outer

    def find(self, name: str) -> Binding | None:
        for spelling in (known := spellings(name)):
            if (bound := self.names.get(spelling) or self.others(spelling)) is not None:
                return bound
        return next((self.graph.constant(NUMBERS[each]) for each in known if each in NUMBERS), None)

    def function(self, name: str) -> Definition | None:
        found = (self.names.maps[-1].get(spelling) for spelling in spellings(name))
        return next((each for each in found if isinstance(each, Definition)), None)

    def knows(self, name: str) -> bool:
        return self.find(name) is not None

    def _too_large(self, tree: Tree) -> ExpressionError:
        if self.steps > MAX_STEPS:
            message = f"the expressions pass the limit of {MAX_STEPS:,} operations, with loops written out"
            return tree.error(message, VECTOR_FIX)
        message = f"the expressions pass the limit of {MAX_TOTAL_ELEMENTS:,} elements in all"
        return tree.error(message, "Use shorter vectors, and name repeated parts under 'let'.")

    def _check_finite(self, value: Value, tree: Tree) -> None:
        for node in value.parts:
            if node.constant and not self.guarded and not np.isfinite(node.detail).all():
                fix = "Look for a division by zero, an overflow, or a root or logarithm of a negative number."
                raise tree.error("this constant part is not a finite number", fix)

    def _number(self, tree: Tree) -> Value:
        return self.algebra.constant(float(tree.words[0]))

    def _imaginary(self, tree: Tree) -> Value:
        number = tree.words[0]
        if number != "1" and self.knows("j"):
            fix = f"Write {number} * j for a product, or {number} * 1j for an imaginary number."
            raise tree.error(f"'{number}j' has two readings, because 'j' is a name here", fix)
        return Value(self.graph.constant(0.0), imag=self.graph.constant(float(number)))

    def _label(self, tree: Tree) -> Value:
        return self.algebra.reshape(self.algebra.text(tree.words), ())

    def _doubtful(self, tree: Tree) -> Value:
        self.doubts.append(tree.error(*tree.words))
        return self.full(tree.parts[0])

    def _name(self, tree: Tree) -> Value:
        name = tree.words[0]
        bound = self.find(name)
        if bound is None:
            raise UnknownName(name, tree.start, tree.end)
        if isinstance(bound, Definition):
            fix = f"Give its arguments: {name}({', '.join(bound.parameters)})."
            raise tree.error(f"'{name}' is a function", fix)
        if not isinstance(bound, Record):
            return self._resolved(bound)
        if bound.whole is None:
            fix = f"Name one of them: {', '.join(f'{name}.{field}' for field in bound.fields)}."
            raise tree.error(f"'{name}' is not a number but has several values", fix)
        return self._resolved(bound.whole)

    def _resolved(self, bound: Node | Value | Callable[[], Node | Value]) -> Value:
        """A value that is built on first use must not see the loop or the guard in which it is used."""
        if callable(bound):
            outer, self.guarded = self.guarded, 0
            try:
                with self.knowing({}, alone=True):
                    bound = bound()
            finally:
                self.guarded = outer
        return Value(bound) if isinstance(bound, Node) else bound

    def _record(self, tree: Tree) -> Record | None:
        bound = self.find(tree.words[0]) if tree.kind == "name" else None
        return bound if isinstance(bound, Record) else None

    def _field(self, tree: Tree) -> Value:
        (base,), (field,) = tree.parts, tree.words
        if (
            field in NUMBERS
            and base.kind == "name"
            and base.words[0] in MODULES
            and not self.knows(*base.words)
        ):
            return self.algebra.constant(NUMBERS[field])
        root = base
        while root.kind == "index":
            root = root.parts[0]
        record = self._record(root)
        turns = field == "T" and (record is None or (record.whole and field not in record.fields))
        if turns:
            return transposed(self.algebra, self.full(base))
        if record is None:
            self.full(base)
            fix = f"Write {field}(...) around it." if field in ("real", "imag") else "For a product, write *."
            fix = "Write len(...) for the number of rows." if field in ("shape", "size") else fix
            raise tree.error(f"'.{field}' needs a table, a catalogue variable or an analysis before it", fix)
        if base.kind == "index":  # beam[0].area is beam.area[0]
            return self._index(replace(base, parts=(replace(tree, parts=base.parts[:1]), *base.parts[1:])))
        if field not in self._fields(base.words[0], record):
            message = f"'{base.words[0]}' has no '{field}'"
            raise tree.error(message, suggest(field, record.fields, "names that it has"))
        return self._resolved(record.fields[field])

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

    def _unary(self, tree: Tree) -> Value:
        operand = self.full(tree.parts[0])
        if tree.words[0] == "not":
            return self.algebra.apply("-", 1.0, self.algebra.truth(operand))
        return self.algebra.apply("neg", operand) if tree.words[0] == "-" else operand

    def _chain(self, tree: Tree) -> Value:
        algebra, left = self.algebra, self.full(tree.parts[0])
        for op, part in zip(tree.words, tree.parts[1:], strict=True):
            right = self.full(part)
            if op in ("/", "%") and right.node.constant and right.imag is None and not self.guarded:
                self._check_divisor(right.real(), part)
            if op == "@":
                left = algebra.product(left, right)
            elif op in ("and", "or"):
                join = "minimum" if op == "and" else "maximum"
                left = algebra.apply(join, algebra.truth(left), algebra.truth(right))
            elif left.member and op in ("+", "-"):
                left = stepped(algebra, op, left, right)
            else:
                left = algebra.apply(op, left, right)
            self._check_finite(left, Tree("chain", tree.start, part.end))
        return left

    def _check_divisor(self, divisor: Node, tree: Tree) -> None:
        if not divisor.detail.all():
            fix = "This divisor is zero for every design. Change it."
            if divisor.detail.any():
                fix = "Some of its values are zero. Leave those out, as in where(b != 0, a / b, 0)."
            raise tree.error("division by zero", fix)

    def _compare(self, tree: Tree) -> Value:
        algebra, result = self.algebra, None
        for op, sides in zip(tree.words, pairwise([self.full(part) for part in tree.parts]), strict=True):
            if op.endswith("in"):
                test = contains(algebra, *sides)
                test = test if op == "in" else algebra.apply("-", 1.0, test)
            else:
                a, b = comparable(algebra, op, *sides)
                test = algebra.apply(op.replace(">", "<"), b, a) if ">" in op else algebra.apply(op, a, b)
            result = test if result is None else algebra.apply("minimum", result, test)
        assert result is not None
        return result

    def _if(self, tree: Tree) -> Value:
        then, condition, otherwise = tree.parts
        test = self.full(condition)
        if test.real().constant and not test.shape:
            # As in Python, the other branch may be meaningless: x[i - 1] if i > 0 else 0.
            return self.full(then if test.node.detail else otherwise)
        return self.choose(test, then, otherwise)

    def choose(self, test: Value, then: Tree, otherwise: Tree) -> Value:
        # where(t > 0, log(t), 0) is sound although log(t) has an infinite element.
        constant = test.real().constant
        if constant and test.each:
            return self.loops.split(test, then, otherwise)
        self.guarded += constant
        try:
            return self.algebra.apply("where", test, self.full(then), self.full(otherwise))
        finally:
            self.guarded -= constant

    def _list(self, tree: Tree) -> Value:
        if not tree.parts:
            return self.algebra.constant([])
        return self.algebra.stack([self.full(part) for part in tree.parts])

    def _index(self, tree: Tree) -> Value:
        return select(self, self.full(tree.parts[0]), tree.parts[1:], tree)

    def _comprehension(self, tree: Tree) -> Value:
        return self.loops.listed(tree)

    _generator = _comprehension

    def _call(self, tree: Tree) -> Value:
        return call(self, tree)
