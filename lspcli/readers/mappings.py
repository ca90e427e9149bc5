"""A problem given as Python objects, to entries. Each shows its path of keys in place of a line."""

import math
import os
from collections.abc import KeysView, Mapping, ValuesView
from numbers import Integral, Number, Real
from typing import Any

import numpy as np

from lspcli.readers.entries import Entry, fold, shorten
from lspcli.readers.limits import MAX_DATA_CELLS, MAX_DEPTH
from lspcli.readers.source import Source

_NAME = "<mapping>"


def read_mapping(mapping: Mapping[Any, Any]) -> Entry:
    return _Reader().entry(mapping, ())


def _place(path: tuple[str, ...], text: str) -> Entry:
    lead = "".join(part if part.startswith("[") else f".{part}" for part in path).lstrip(".") + ": "
    return Entry(Source(_NAME, lead + text), len(lead), len(lead) + len(text))


class _Reader:
    def __init__(self) -> None:
        self._size = 0

    def entry(self, value: Any, path: tuple[str, ...]) -> Entry:
        whole = _place(path, "...")
        if len(path) > MAX_DEPTH:
            raise whole.error(f"nested more than {MAX_DEPTH} deep", "Check that nothing holds itself.")
        value = _plain(value, [fold(part) for part in path], whole)
        # Among bounds, None is an open end, as in SciPy and Pyomo.
        is_open = value is None and list(map(fold, path[:1])) == ["variables"]
        if (text := "null" if is_open else _text(value)) is not None:
            entry = _place(path, text)
            entry.text = text
            return entry
        if not isinstance(value, Mapping | list | tuple | range):
            fix = "Give numbers, text, lists, arrays or data frames. A formula is text: 'x^2 + 1'."
            raise whole.error(f"a value of type {type(value).__name__} cannot be used", fix)
        if (size := self._size + len(value)) > MAX_DATA_CELLS:
            raise whole.error(f"more than the limit of {MAX_DATA_CELLS:,} values", "Keep only those in use.")
        self._size = size
        if isinstance(value, Mapping):
            whole.pairs = [self._pair(key, item, path) for key, item in value.items()]
            return whole
        whole.style = "["
        # A plain number can hardly be at fault, so long arrays share one place.
        whole.items = [
            Entry(whole.source, whole.start, whole.end, repr(item))
            if type(item) in (float, int) and abs(item) < math.inf
            else self.entry(item, (*path, f"[{at}]"))
            for at, item in enumerate(value)
        ]
        return whole

    def _pair(self, key: Any, value: Any, path: tuple[str, ...]) -> tuple[Entry, Entry]:
        name = _text(key) or str(key)
        place = _place((*path, name), "...")
        end = place.start - len(": ")
        return Entry(place.source, max(end - len(name), 0), end, name), self.entry(value, (*path, name))


def _text(value: Any) -> str | None:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        return repr(float(value))
    if isinstance(value, Number):
        return str(value)
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    return "" if value is None else None


def _plain(value: Any, keys: list[str], place: Entry) -> Any:
    """Arrays and frames as lists and mappings. They are known by what they offer, so none is imported."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        return {name: value[name] for name in value.dtype.names}
    if hasattr(value, "columns"):
        names = list(getattr(value, "column_names", value.columns))
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise place.error(f"the column '{shorten(str(twice))}' is given twice", "Rename one of them.")
        columns, labels = {name: _cells(value[name]) for name in names}, _labels(value)
        if keys == ["data"] or keys[:-1] == ["tables"] or keys[2:] == ["catalogue"]:
            title = getattr(getattr(value, "index", None), "name", None) or "index"
            return columns if labels is None or title in columns else {title: labels, **columns}
        rows = list(zip(*columns.values(), strict=True))
        if labels is not None:
            return _by_label(labels, [dict(zip(names, row, strict=True)) for row in rows], place)
        return rows
    if hasattr(value, "__array__") and not isinstance(value, str):
        cells, labels = _cells(value), _labels(value)
        by_label = labels is not None and keys[:1] in (["constants"], ["start"])
        return _by_label(labels or [], cells, place) if by_label else cells
    return list(value) if isinstance(value, KeysView | ValuesView) else value


def _by_label(labels: list[Any], values: list[Any], place: Entry) -> dict[Any, Any]:
    if len(set(labels)) < len(labels):
        raise place.error("its index has a label twice", "Give each row its own, or pass .to_numpy().")
    return dict(zip(labels, values, strict=True))


def _labels(value: Any) -> list[Any] | None:
    """The index of a frame or a series, unless it only numbers the rows."""
    index = getattr(value, "index", None)
    if index is None or callable(index) or (np.asarray(index).dtype.kind in "iu" and index.name is None):
        return None
    return _cells(index)


def _cells(value: Any) -> Any:
    if isinstance(value, np.ma.MaskedArray):
        return value.tolist()
    array = np.asarray(value)
    if array.dtype.kind == "m":
        return (array / np.timedelta64(1, "s")).tolist()
    if array.dtype.kind in "biuf":
        return (array.astype(np.int64) if array.dtype.kind == "b" and array.shape else array).tolist()
    cells = (array.astype(str) if array.dtype.kind in "MS" else array).ravel().tolist()
    plain = [str(cell) if _text(cell) is None else cell for cell in cells]
    return np.array(plain, dtype=object).reshape(array.shape).tolist()
