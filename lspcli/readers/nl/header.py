"""The ten lines that open an `.nl` file. They are text in its binary form too."""

import re
from dataclasses import dataclass

import numpy as np

from lspcli.model.arrays import Mask
from lspcli.readers.limits import MAX_COMPARISONS, MAX_NL_OPERATIONS, MAX_NL_TERMS, MAX_VARIABLES
from lspcli.readers.nl.scanner import Binary, Scanner, Text

_OPENING = re.compile(rb"[gb][ \t]*[0-9][-+0-9.eE \t]*(?:#[^\n]*)?\r?\n[ \t]*[0-9]+[ \t]+[0-9]")
_BIG_ENDIAN = 2
SMALLER = "Solve a smaller model, or use a solver for large ones, such as HiGHS or Ipopt."
NO_COMPLEMENTARITY = (
    "complementarity constraints are not supported",
    "Write each pair as a >= 0, b >= 0 and a * b == 0. In Pyomo, apply 'mpec.simple_nonlinear'.",
)
NO_LOGIC = "logical constraints are not supported", "State them with binary variables."


@dataclass(frozen=True)
class Header:
    options: tuple[str, ...]
    """What the writer wants to see again in the solution file, their count first."""
    constraints: int
    objectives: int
    integer: Mask
    binary: Mask
    constraint_terms: int
    objective_terms: int

    @property
    def variables(self) -> int:
        return len(self.integer)


def is_nl(name: str, content: bytes) -> bool:
    return name.lower().endswith(".nl") or bool(_OPENING.match(content))


def read_header(name: str, content: bytes) -> tuple[Header, Scanner]:
    """The header, and a scanner that stands after it."""
    text = Text(name, content)
    form = text.letter()
    options = tuple(word.decode("latin-1") for word in text.words())
    if form not in ("g", "b") or not all(re.fullmatch("[-+0-9.eE]+", word) for word in options):
        fix = "Such a file starts with g or b. Write one with model.write('model.nl') in Pyomo."
        raise text.error("this is not an .nl file", fix)

    def counts(least: int, most: int) -> list[int]:
        words = text.words()
        if len(words) < least or not all(word.isdigit() and len(word) < 19 for word in words):
            raise text.error(f"expected {least} counts on this line of the header")
        return [*map(int, words), *[0] * most][:most]

    def limit(count: int, most: int, what: str) -> None:
        if count > most:
            raise text.error(f"the model has {count:,} {what}, and the limit is {most:,}", SMALLER)

    variables, constraints, objectives, _, _, logical = counts(3, 6)
    limit(variables, MAX_VARIABLES, "variables")
    limit(constraints, MAX_COMPARISONS, "constraints")
    limit(objectives, MAX_COMPARISONS, "objectives")
    if not variables:
        raise text.error("the model has no variables", "Leave at least one unfixed.")
    if logical:
        raise text.error(*NO_LOGIC)
    if any(counts(2, 4)[2:]):
        raise text.error(*NO_COMPLEMENTARITY)
    counts(2, 2)
    in_constraints, in_objectives, in_both = counts(2, 3)
    arithmetic = counts(2, 3)[2]
    binaries, integers, *nonlinear = counts(2, 5)

    # Variables come in a fixed order of groups, and the integers of each group come last in it.
    ends = (in_both, in_constraints, max(in_constraints, in_objectives), variables - integers, variables)
    integer, binary, start = np.zeros(variables, dtype=bool), np.zeros(variables, dtype=bool), 0
    for end, count in zip(ends, (*nonlinear, binaries, integers), strict=True):
        if not start + count <= end <= variables:
            raise text.error("the header's counts of variables do not add up")
        integer[end - count : end], start = True, end
    binary[ends[3] - binaries : ends[3]] = True

    terms = counts(2, 2)
    limit(sum(terms), MAX_NL_TERMS, "linear terms")
    counts(2, 2)
    limit(sum(counts(3, 5)), MAX_NL_OPERATIONS, "named expressions")
    header = Header(options, constraints, objectives, integer, binary, *terms)
    return header, text if form == "g" else Binary(text, content, arithmetic == _BIG_ENDIAN)
