"""The segments that follow the header, in whichever order they were written."""

import math
from collections.abc import Callable

import numpy as np

from lspcli.readers.entries import shorten
from lspcli.readers.limits import MAX_NL_TERMS
from lspcli.readers.nl.expressions import Expressions
from lspcli.readers.nl.header import NO_COMPLEMENTARITY, NO_LOGIC, SMALLER, Header
from lspcli.readers.nl.scalars import Scalars
from lspcli.readers.nl.scanner import Scanner, cut_off

_ORDERED_SETS = ("sos", "sosno", "sosref")
_REAL_SUFFIX = 4


class Segments:
    """`constraints` and `objectives` are numbers of `scalars`. `bounds` and `sides` are (low, high) pairs."""

    def __init__(self, header: Header, scanner: Scanner) -> None:
        self._header, self._scanner = header, scanner
        self.scalars = Scalars(header.variables)
        self._expressions = Expressions(scanner, self.scalars)
        self._parts: dict[str, dict[int, int]] = {letter: {} for letter in "COJG"}
        self._terms = dict.fromkeys("JGV", 0)
        self._lists_columns = False
        self.maximize: dict[int, bool] = {}
        self.start = np.full(header.variables, np.nan)
        self.bounds: list[tuple[float, float]] = []
        self.sides: list[tuple[float, float]] = []

        readers: dict[str, Callable[[str], None]] = {
            **dict.fromkeys("CO", self._nonlinear),
            **dict.fromkeys("JG", self._linear),
            **dict.fromkeys("br", self._limits),
            **dict.fromkeys("xd", self._guesses),
            **dict.fromkeys("FL", self._refuse),
            **dict.fromkeys("kK", self._columns),
            "V": self._definition,
            "S": self._suffix,
        }
        while not scanner.ended():
            if (letter := scanner.letter()) not in readers:
                raise scanner.error(f"no segment starts with '{letter}'")
            readers[letter](letter)
        self._check_whole()
        self.constraints = self._bodies("C", "J")
        self.objectives = self._bodies("O", "G")

    def _store(self, letter: str, index: int, read: Callable[[], int]) -> None:
        header = self._header
        kind, count = (
            ("constraint", header.constraints) if letter in "CJ" else ("objective", header.objectives)
        )
        if not 0 <= index < count:
            raise self._scanner.error(f"there is no {kind} {index}: the header counts {count}")
        if index in self._parts[letter]:
            raise self._scanner.error(f"the segment {letter}{index} is given twice")
        self._parts[letter][index] = read()

    def _nonlinear(self, letter: str) -> None:
        index, *sense = self._scanner.fields("ii" if letter == "O" else "i")
        self._store(letter, index, self._expressions.read)
        if sense:
            self.maximize[index] = bool(sense[0])

    def _linear(self, letter: str) -> None:
        index, count = self._scanner.fields("ii")
        self._store(letter, index, lambda: self._function(letter, count))

    def _function(self, letter: str, count: int) -> int:
        self._terms[letter] += max(count, 0)
        if sum(self._terms.values()) > MAX_NL_TERMS:
            raise self._scanner.error(f"the model passes the limit of {MAX_NL_TERMS:,} linear terms", SMALLER)
        terms = []
        for _ in range(count):
            index, coefficient = self._scanner.fields("id")
            if math.isinf(coefficient):
                raise self._scanner.error("a coefficient is infinite", "Give it a finite value.")
            terms.append((self._expressions.reference(index), coefficient))
        return self.scalars.linear(terms)

    def _definition(self, letter: str) -> None:
        index, count, _ = self._scanner.fields("iii")
        if index < self._header.variables or index in self._expressions.defined:
            raise self._scanner.error(f"variable {index} is defined twice")
        linear = self._function(letter, count)
        self._expressions.defined[index] = self.scalars.apply("sum", linear, self._expressions.read())

    def _limits(self, letter: str) -> None:
        self._scanner.fields("")
        if letter == "b":
            self.bounds = [self._range() for _ in range(self._header.variables)]
        else:
            self.sides = [self._range() for _ in range(self._header.constraints)]

    def _range(self) -> tuple[float, float]:
        scanner = self._scanner
        kind = scanner.letter()
        if kind == "5":
            raise scanner.error(*NO_COMPLEMENTARITY)
        if kind not in ("0", "1", "2", "3", "4"):
            raise scanner.error("expected a kind of bound, from 0 to 4")
        given = scanner.fields({"0": "dd", "3": ""}.get(kind, "d"))
        low, high = given[0] if kind in "024" else -math.inf, given[-1] if kind in "014" else math.inf
        if low == math.inf or high == -math.inf:
            raise scanner.error("no number meets this bound", "Give it a finite value.")
        return low, high

    def _guesses(self, letter: str) -> None:
        for _ in range(self._scanner.fields("i")[0]):
            index, value = self._scanner.fields("id")
            if letter == "x":
                if not 0 <= index < len(self.start):
                    raise self._scanner.error(f"there is no variable {index}")
                self.start[index] = value

    def _columns(self, letter: str) -> None:
        self._lists_columns = True
        for _ in range(self._scanner.fields("i")[0]):
            self._scanner.fields("i")

    def _suffix(self, letter: str) -> None:
        """Those that change the model are refused. The rest are hints, such as scales and priorities."""
        kind, count, name = self._scanner.fields("iiw")
        if name in _ORDERED_SETS and count:
            fix = "State them with binary variables. In Pyomo's Piecewise, choose pw_repn='INC'."
            raise self._scanner.error("special ordered sets (SOS1, SOS2) are not supported", fix)
        for _ in range(count):
            self._scanner.fields("id" if kind & _REAL_SUFFIX else "ii")

    def _refuse(self, letter: str) -> None:
        if letter == "L":
            raise self._scanner.error(*NO_LOGIC)
        message = f"the imported function '{shorten(self._scanner.fields('iiiw')[3])}' is not supported"
        raise self._scanner.error(
            message, "Write it as a formula, or call it from a problem file's analyses."
        )

    def _check_whole(self) -> None:
        header, terms = self._header, self._terms["J"]
        if not self._lists_columns and terms < header.constraint_terms:
            # SCIP lists no columns, and counts a variable of a nonlinear part without giving it a term.
            used = self.scalars.used_by(list(self._parts["C"].values()))
            terms += sum(number < header.variables for number in used) * len(self._parts["C"])
        for found, wanted, what in (
            (len(self._parts["C"]), header.constraints, "constraints"),
            (len(self._parts["O"]), header.objectives, "objectives"),
            (len(self.sides), header.constraints, "right-hand sides"),
            (len(self.bounds), header.variables, "bounds"),
            (terms, header.constraint_terms, "linear terms of the constraints"),
            (self._terms["G"], header.objective_terms, "linear terms of the objective"),
        ):
            if found < wanted:
                raise cut_off(self._scanner, f"after {found:,} of its {wanted:,} {what}")

    def _bodies(self, nonlinear: str, linear: str) -> list[int]:
        zero = self.scalars.constant(0)
        return [
            self.scalars.apply("sum", part, self._parts[linear].get(index, zero))
            for index, part in sorted(self._parts[nonlinear].items())
        ]
