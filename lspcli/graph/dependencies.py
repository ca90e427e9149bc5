"""Which inputs each output of a factorable form depends on, and how."""

from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from lspcli.graph.factorable import Factorable
from lspcli.graph.sparse import Sparse
from lspcli.model.arrays import Mask


class Incidence(NamedTuple):
    """A set of inputs is a whole number with a bit for each. All but `analysed` have one for each output."""

    inputs: list[int]
    inner: list[int]
    """Those inside a nonlinear operation."""
    curved: list[int]
    """Those in which it is not linear even when the others are held."""
    analysed: int
    """Those on which an analysis depends."""


def members(bits: int, size: int) -> Mask:
    packed = np.frombuffer(bits.to_bytes(size // 8 + 1, "little"), dtype=np.uint8)
    return np.unpackbits(packed, count=size, bitorder="little").astype(bool)


def _joined(matrix: Sparse, sets: list[int]) -> list[int]:
    found = [0] * matrix.shape[0]
    for row, column in zip(matrix.rows.tolist(), matrix.columns.tolist(), strict=True):
        found[row] |= sets[column]
    return found


def incidence(form: Factorable) -> Incidence:
    first, analysed = 1 + form.inputs, 0
    inputs = [0, *(1 << at for at in range(form.inputs))] + [0] * (form.atoms - first)
    curved = [0] * form.atoms
    for layer in form.layers:
        given, bent = _joined(layer.arguments, inputs), _joined(layer.arguments, curved)
        for group in layer.groups:
            args = list(zip(*(given[rows] for rows in group.args), strict=True))
            inputs[group.atoms] = curved[group.atoms] = [reduce(or_, each) for each in args]
            if group.op in ("*", "/"):
                curved[group.atoms] = [
                    p | q | (a & b if group.op == "*" else b)
                    for (a, b), p, q in zip(args, *(bent[rows] for rows in group.args), strict=True)
                ]
        for call in layer.calls:
            every = reduce(or_, given[call.args[0].start : call.args[-1].stop], 0)
            inputs[call.atoms] = curved[call.atoms] = [every] * call.node.size
            analysed |= every
    inner = [0] * first + inputs[first:]
    inputs, inner, curved = (_joined(form.outputs, each) for each in (inputs, inner, curved))
    return Incidence(inputs, inner, curved, analysed)
