"""Read JSON back into the records of `model`, checking it against their annotations.

A field that a later release adds needs a default, so that the runs saved before it still open.
"""

import math
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from lspcli.model.arrays import Floats

_hints = cache(get_type_hints)


def read_as(kind: Any, value: Any) -> Any:
    """`value` as the type `kind`, or else a `ValueError` or a `TypeError`. In an array, `null` is NaN."""
    origin, args = get_origin(kind), get_args(kind)
    if kind is Any or (origin is Literal and value in args):
        return value
    if kind == Floats:
        return np.array(read_as(list[float | None], value), dtype=np.float64)
    if origin in (Union, UnionType):
        return read_as(next((each for each in args if each is type(value)), _widest(args)), value)
    if origin in (list, tuple) and isinstance(value, list):
        return origin(read_as(args[0], item) for item in value)
    if origin is dict and isinstance(value, dict):
        return {key: read_as(args[1], item) for key, item in value.items()}
    if isinstance(kind, type) and is_dataclass(kind) and isinstance(value, dict):
        names = [each.name for each in fields(kind) if each.name in value and each.name[0] != "_"]
        return kind(**{name: read_as(_hints(kind)[name], value[name]) for name in names})
    if kind is float and type(value) in (int, float) and math.isfinite(value):
        return float(value)
    if kind is type(value) and kind is not float:
        return value
    raise ValueError(f"{value!r:.40} is not {kind}")


def _widest(options: tuple[Any, ...]) -> Any:
    return float if float in options else next(each for each in options if each is not NoneType)
