"""The exact Hessian of a weighted sum of a form's outputs, for a batch, in a fixed sparse pattern.

It is the sum, over the atoms, of each one's adjoint times its second derivatives times the outer products
of its arguments' gradients. An analysis counts as linear.
"""

from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from lspcli.graph.derivatives import Derivatives, Linearisation, Pattern, tamed
from lspcli.graph.sparse import Sparse, distinct, ranges
from lspcli.model.arrays import Floats, Ints


class Hessian:
    """Nothing large is built until `pattern` or a value is asked for, so look at `products` first."""

    def __init__(self, derivatives: Derivatives) -> None:
        self._derivatives = derivatives
        self._groups = [
            (depth, group)
            for depth, layer in enumerate(derivatives.form.layers)
            for group in layer.groups
            if group.operation.seconds
        ]
        # For each second derivative of each atom: where the entries of its two arguments begin and end.
        offsets = np.cumsum([0, *(len(step.arguments.rows) for step in derivatives.steps)])
        blocks = [np.zeros((5, 0), dtype=np.intp)]
        for depth, group in self._groups:
            rows = derivatives.steps[depth].arguments.rows
            edges = [
                offsets[depth] + np.searchsorted(rows, np.arange(a.start, a.stop + 1)) for a in group.args
            ]
            for a, b in combinations_with_replacement(edges, 2):
                straight = group.op == "*" and a is b
                mixed = np.full(len(a) - 1, a is not b)
                blocks.append(np.stack([a[:-1], np.diff(a) * (not straight), b[:-1], np.diff(b), mixed]))
        self._blocks = np.hstack(blocks)
        self.products = int(self._blocks[1] @ self._blocks[3])
        """About the multiplications for one point."""

    @cached_property
    def _plan(self) -> tuple[Pattern, Ints, Ints, Ints, Sparse]:
        first, many, second, others, mixed = self._blocks
        owners = np.arange(len(many)).repeat(many)
        left, right = ranges(first, many).repeat(others[owners]), ranges(second[owners], others[owners])
        owners = owners.repeat(others[owners])
        columns = np.concatenate([owners[:0], *(step.arguments.columns for step in self._derivatives.steps)])
        kept = (mixed[owners] > 0) | (columns[left] >= columns[right])
        owners, left, right = owners[kept], left[kept], right[kept]
        i, j = columns[left], columns[right]
        rows, columns, which = distinct(np.maximum(i, j), np.minimum(i, j), max(self._derivatives.size, 1))
        order, twice = np.argsort(which, kind="stable"), 1.0 + mixed[owners] * (i == j)
        total = Sparse(which[order], order, twice[order], (len(rows), len(which)))
        return Pattern(rows, columns), owners, left, right, total

    @property
    def pattern(self) -> Pattern:
        """Of the lower triangle."""
        return self._plan[0]

    def __call__(self, at: Linearisation, weights: Floats) -> Floats:
        """A row for each place of the pattern, given a row of weights for each output."""
        form = self._derivatives.form
        if not self.products:
            return np.zeros((0, weights.shape[1]))
        adjoints = form.outputs.transposed @ weights
        for layer, (_, slopes, _) in zip(form.layers[:0:-1], at.layers[:0:-1], strict=True):
            adjoints += layer.arguments.transposed @ tamed(adjoints.take(layer.owners, axis=0) * slopes)
        seconds = []
        for depth, group in self._groups:
            assert group.operation.seconds
            args, adjoint = [at.layers[depth][0][rows] for rows in group.args], adjoints[group.atoms]
            seconds += [adjoint * each for each in group.operation.seconds(*args, at.atoms[group.atoms])]
        _, owners, left, right, total = self._plan
        moves = np.concatenate([layer[2] for layer in at.layers])
        terms = np.concatenate(seconds).take(owners, axis=0) * moves.take(left, axis=0)
        return total @ tamed(terms * moves.take(right, axis=0))
