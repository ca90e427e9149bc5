"""Turn the unrolled passes of a loop back into whole-vector operations.

Unrolling first gives loops their full meaning (ranges that depend on an outer loop, slices, filters)
at no cost here: passes of one form are merged, and the rest are joined as they are.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from lspcli.graph import OPERATIONS, REDUCTIONS, Graph, Node, Visit, recurse

Items = tuple[Node, ...]


def roll(graph: Graph, passes: Sequence[Node], first_number: int) -> Node:
    """The passes stacked along a new first axis.

    Nodes numbered below `first_number` were made before the loop; they are shared, not computed again.
    """

    def form(node: Node) -> Hashable:
        if node.constant:
            return "constant"
        if node.op == "take":
            source = node.args[0]
            return ("take", source.shape) if source.number >= first_number else ("element", source.number)
        if node.number < first_number:
            return node.number
        shapes = tuple(arg.shape for arg in node.args)
        if node.op in OPERATIONS or node.op in REDUCTIONS:
            return node.op, shapes, node.detail
        if node.op == "lookup":
            return node.op, shapes, node.args[0].number
        return (node.op, shapes, node.detail.tobytes()) if node.op == "interp" else node.number

    def visit(items: Items) -> Visit[Items]:
        first, count = items[0], len(items)
        shape = (count, *first.shape)
        if all(item is first for item in items):
            return graph.broadcast(first, shape)
        groups = defaultdict(list)
        for position, item in enumerate(items):
            groups[form(item)].append(position)
        if len(groups) == count or all(item.constant for item in items):
            return graph.stack(items)
        if len(groups) > 1:
            parts = []
            for group in groups.values():
                parts.append((yield tuple(items[position] for position in group)))
            order = np.argsort(np.concatenate(list(groups.values())))
            return graph.take(graph.concat(parts), np.arange(count * first.size).reshape(shape)[order])

        columns = list(zip(*(item.args for item in items), strict=True))
        if first.op == "take":
            if len(set(columns[0])) == 1:
                return graph.stack(items)
            stride = first.args[0].size
            return graph.take((yield columns[0]), [item.detail + i * stride for i, item in enumerate(items)])
        args = []
        for column in columns:
            if len(set(column)) == 1:
                args.append(column[0])
                continue
            arg = yield column
            if first.op in OPERATIONS:
                padding = (1,) * (len(first.shape) - len(column[0].shape))
                arg = graph.reshape(arg, (count, *padding, *column[0].shape))
            args.append(arg)
        return graph.make(first.op, args, shape, first.detail)

    return recurse(visit)(tuple(passes))
