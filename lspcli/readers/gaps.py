"""Leave out of a fit the rows that have gaps. Any other use of such a cell is an error that names it."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lspcli.language import NAME
from lspcli.model.arrays import Floats, Mask
from lspcli.model.errors import ProblemError
from lspcli.readers.columns import Column, Columns, LeftOut
from lspcli.readers.entries import Entry, fold
from lspcli.readers.scope import Scope

_DOTTED = re.compile(rf"(?<![\w.]){NAME}(?:\.{NAME})?")
_DEFINING = ("constants", "analyses", "let")
# With these a row's model depends on its neighbours, so taking a row away would change the others.
_SEQUENTIAL = re.compile(r"\b(?:cumsum|diff|convolve)\s*\(|\w\[(?:[^][]*:|[^][]*\w\s*[-+])", re.IGNORECASE)
_SHARED_FIX = "Fill it in. The row cannot be left out, since {}."


class Gaps:
    """It goes by the text of the sections in `top`, since tables are read before anything is built."""

    def __init__(self, scope: Scope, top: Mapping[str, Entry]) -> None:
        self._scope, self._top = scope, top
        self._fits = [] if "fit" not in top else top["fit"].items or [top["fit"]]

    @cached_property
    def _definitions(self) -> dict[str, Entry]:
        pairs = (pair for key in _DEFINING if key in self._top for pair in self._top[key].pairs or [])
        return {str(key.text).partition("(")[0].strip(): value for key, value in pairs}

    def _reach(self, start: Entry) -> list[Entry]:
        """An entry, and the definitions that it uses."""
        entries, seen = [start], set[str]()
        for entry in entries:
            heads = {name.partition(".")[0] for name in _names([entry])} & self._definitions.keys()
            entries += [self._definitions[name] for name in sorted(heads - seen)]
            seen |= heads
        return entries

    def leave_out(self, columns: list[Column], table: str = "") -> list[Column]:
        """The columns of `data`, or of the `table` of that name, as the fits are to see them."""
        lookup = Columns(columns, self._scope.graph.constant)

        def used(entries: Iterable[Entry]) -> Counter[int]:
            parts = (name.rpartition(".") for name in _names(entries) if name not in self._definitions)
            return Counter(at for head, _, name in parts if head == table for at in lookup.positions(name))

        reaches = [reach for reach in map(self._reach, self._fits) if used(reach)]
        uses = [used(reach) for reach in reaches]
        gaps = {at: mask for at in sorted(set().union(*uses)) if (mask := columns[at].gaps()).any()}
        if not gaps:
            return columns
        everywhere = used(entry for key, entry in self._top.items() if key in (*_DEFINING, *_USING))
        observed = [(entry, at) for entry in self._observed() for at in used([entry])]
        counts = Counter(at for _, at in observed)
        shared = [at for at in gaps if everywhere[at] > counts[at]]
        limits = used(self._reach(self._top["constraints"])) if "constraints" in self._top else Counter()

        def obstacle(at: int) -> str:
            if at in limits:
                return "a constraint uses this column too"
            if not all(at in each for each in uses):
                return "another fit uses it. Or give each fit its own table, under 'tables'"
            if any(_is_sequential(entry) for reach in reaches for entry in reach):
                return "the model runs from one row to the next"
            return ""

        for at in shared:
            if reason := obstacle(at):
                raise columns[at].error(
                    "a value is missing", _SHARED_FIX.format(reason), int(gaps[at].argmax())
                )
        if shared and (dropped := [at for at in gaps if not obstacle(at)]):
            missing = np.any([gaps[at] for at in dropped], axis=0)
            self._tell(next(columns[at] for at in dropped if gaps[at][missing.argmax()]), missing)
            columns = [column.only(~missing) for column in columns]
            gaps = {at: mask[~missing] for at, mask in gaps.items() if mask[~missing].any()}
        for entry, at in observed:
            if at in gaps:
                self._scope.present[entry] = ~gaps[at]
        for at, missing in gaps.items():
            self._tell(columns[at], missing)
        return [_Padded(each, ~gaps[at]) if at in gaps else each for at, each in enumerate(columns)]

    def _observed(self) -> list[Entry]:
        """Each `observed` that is only a name."""
        pairs = (pair for fit in self._fits for pair in fit.pairs or [])
        entries = (value for key, value in pairs if fold(key.text or "") == "observed")
        return [entry for entry in entries if _DOTTED.fullmatch((entry.text or "").strip())]

    def _tell(self, column: Column, missing: Mask) -> None:
        count, first = int(missing.sum()), int(missing.argmax())
        if missing.all():
            raise column.error("a value is missing here, and in every other row", "Fill them in.", first)
        gap = column.error("a value is missing", "", first)
        message = f"left out {count:,} of {len(missing):,} rows from the fit, for missing values"
        fix = f"{'The first is' if count > 1 else 'It is'} marked above."
        self._scope.warnings.append(LeftOut(message, fix, gap.location))


_USING = ("variables", "sets", "fit", "minimize", "maximize", "constraints", "start")


def _names(entries: Iterable[Entry]) -> list[str]:
    return [name for entry in entries for name in _DOTTED.findall(" ".join(entry.texts()))]


def _is_sequential(entry: Entry) -> bool:
    kinds = [fold(key.text or "") for key, _ in entry.pairs or []]
    return "recurrence" in kinds or any(map(_SEQUENTIAL.search, entry.texts()))


@dataclass
class _Padded:
    """Readings that nothing but fits use. It keeps its length, and each fit takes only those `present`."""

    column: Column
    present: Mask

    @property
    def header(self) -> str:
        return self.column.header

    def numbers(self) -> Floats:
        values = np.zeros(len(self.present))
        values[self.present] = self.column.only(self.present).numbers()
        return values

    def labels(self) -> Sequence[str | float]:
        return self.column.labels()

    def gaps(self) -> Mask:
        return ~self.present

    def only(self, kept: Mask) -> Column:
        return _Padded(self.column.only(kept), self.present[kept])

    def error(self, message: str, fix: str, row: int | None = None) -> ProblemError:
        return self.column.error(message, fix, row)
