"""Several operations as one numexpr call.

numexpr takes a millisecond to compile twenty operations, which a short search never earns back. So it
compiles each entry of the table of operations once, and the byte code is joined here.
"""

import os
import threading
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from types import ModuleType
from typing import NamedTuple

import numpy as np

from lspcli.graph import OPERATIONS, Function, Node

# numexpr allows 63 inputs and 255 registers.
MOST_OPERATIONS = 30
# For more than this it wakes its threads, which takes longer than they save.
MOST_ELEMENTS = 2047
# These are multiplied out, which is many times quicker than `pow` and off by a unit or two in the last place.
_PLAIN_EXPONENTS = frozenset([-4, -3, -2, -1.5, -1, -0.5, 0.5, 1.5, 2, 2.5, 3, 4, 5, 6])


def _import_numexpr() -> ModuleType:
    # numexpr fails on values of this variable that OpenMP allows, such as "4,2".
    threads = os.environ.pop("OMP_NUM_THREADS", None)
    try:
        import numexpr
    finally:
        if threads is not None:
            os.environ["OMP_NUM_THREADS"] = threads
    return numexpr


_numexpr = _import_numexpr()
running = threading.RLock()
"""One kernel called from two threads corrupts memory."""


def plain_exponent(node: Node) -> float | None:
    """That of a power which is multiplied out."""
    if node.op != "**" or not node.args[1].constant or node.args[1].shape:
        return None
    exponent = float(node.args[1].detail)
    return exponent if exponent in _PLAIN_EXPONENTS else None


class _Template(NamedTuple):
    """Its registers are the result, the arguments, the `constants` and then the `scratch` ones, by type.

    `places` tells which bytes of the `code` name a register.
    """

    code: bytes
    places: list[int]
    constants: list[float]
    scratch: str


@cache
def _template(op: str, exponent: float | None) -> _Template:
    compiler, entry = _numexpr.necompiler, OPERATIONS[op]
    names = ["a", "b", "c"][: entry.arity if exponent is None else 1]
    program, _, scratch, constants, _ = compiler.precompile(
        str(entry.text).format(*names, exponent),
        [(name, np.float64) for name in names],
        {"optimization": "aggressive", "truediv": True},
    )
    places, at = [], 0
    for _, *registers in program:
        # A word holds an operation and three registers. More of them follow in a word of their own.
        places += [at + 1 + i + i // 3 for i, each in enumerate(registers) if not each.immediate]
        at += 4 * -(-len(registers) // 3)
    return _Template(compiler.compileThreeAddrForm(program), places, list(constants), scratch)


def kernel(nodes: Sequence[Node]) -> tuple[Function, list[Node]]:
    """A function for the last of the `nodes`, which has the others to itself, and the nodes that it takes."""
    steps, last_use = [], {}
    for node in nodes:
        exponent = plain_exponent(node)
        args = node.args if exponent is None else node.args[:1]
        steps.append((node, args, _template(node.op, exponent)))
        last_use.update(dict.fromkeys(args, node))
    inside = set(nodes)
    literals = [arg for arg in last_use if arg.constant and not arg.shape]
    leaves = [arg for arg in last_use if arg not in inside and (arg.shape or not arg.constant)]
    register = {node: at for at, node in enumerate([nodes[-1], *leaves, *literals])}
    constants = [float(node.detail) for node in literals]
    first_own: dict[int, int] = {}
    for _, _, template in steps:
        if template.constants and id(template) not in first_own:
            first_own[id(template)] = 1 + len(leaves) + len(constants)
            constants += template.constants

    scratch: list[str] = []
    free: dict[str, list[int]] = defaultdict(list)

    def take(kind: str) -> int:
        if free[kind]:
            return free[kind].pop()
        scratch.append(kind)
        return len(leaves) + len(constants) + len(scratch)

    code = bytearray()
    for node, args, template in steps:
        if node not in register:
            register[node] = take("d")
        own = [first_own[id(template)] + at for at in range(len(template.constants))]
        borrowed = [take(kind) for kind in template.scratch]
        numbers = [register[node], *(register[arg] for arg in args), *own, *borrowed]
        words = bytearray(template.code)
        for place in template.places:
            words[place] = numbers[words[place]]
        code += words
        for kind, number in zip(template.scratch, borrowed, strict=True):
            free[kind].append(number)
        free["d"] += [register[arg] for arg in dict.fromkeys(args) if arg in inside and last_use[arg] is node]
    made = _numexpr.interpreter.NumExpr(b"d" * len(leaves), "".join(scratch).encode(), bytes(code), constants)
    return made, leaves
