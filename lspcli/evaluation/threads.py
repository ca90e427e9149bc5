"""Arithmetic that gives the same bits on every run."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController


@cache
def _thread_pools() -> ThreadpoolController:
    """Looking for them takes milliseconds, and only NumPy's matters, which is loaded by now."""
    return ThreadpoolController()


@contextmanager
def steady_arithmetic() -> Iterator[None]:
    """One thread, since their number changes the last bits of linear algebra, and no warnings about NaN."""
    with _thread_pools().limit(limits=1), np.errstate(all="ignore"):
        yield
