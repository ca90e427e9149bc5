"""Read a problem again with rows between its readings, so that a fit can be drawn as a curve."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from lspcli.model.arrays import Floats, Mask
from lspcli.model.errors import ProblemError
from lspcli.readers.columns import Column


@dataclass(frozen=True)
class Between:
    """The lists that go with a predictor's `readings`, interpolated to where it is `wanted`."""

    readings: Floats
    wanted: Floats

    def values(self, known: Floats) -> Floats:
        order = np.argsort(self.readings, kind="stable")
        return np.interp(self.wanted, self.readings[order], known[order])

    def table(self, columns: Sequence[Column]) -> Sequence[Column]:
        """Any table but the predictor's own stays as it is."""
        for column in columns:
            with suppress(ProblemError):
                if np.array_equal(column.numbers(), self.readings):
                    return [_Interpolated(each, self) for each in columns]
        return columns


@dataclass(frozen=True)
class _Interpolated:
    column: Column
    between: Between

    @property
    def header(self) -> str:
        return self.column.header

    def numbers(self) -> Floats:
        return self.between.values(self.column.numbers())

    def labels(self) -> Sequence[str | float]:
        raise self.error("there are no labels between the readings", "")

    def gaps(self) -> Mask:
        return np.zeros(len(self.between.wanted), dtype=bool)

    def only(self, kept: Mask) -> Column:
        return _Interpolated(self.column, Between(self.between.readings, self.between.wanted[kept]))

    def error(self, message: str, fix: str, row: int | None = None) -> ProblemError:
        return self.column.error(message, fix)
