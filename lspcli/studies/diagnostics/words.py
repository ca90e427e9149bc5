"""Lists and values as the messages give them."""

from collections.abc import Iterable

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.variables import Space

_MOST_LISTED = 5


def listed(names: Iterable[str], most: int = _MOST_LISTED) -> str:
    shown = list(names)
    if len(shown) > most + 1:
        shown = [*shown[:most], f"{len(shown) - most:,} more"]
    return shown[0] if len(shown) == 1 else f"{', '.join(shown[:-1])} and {shown[-1]}"


def number(value: float, digits: int = 6) -> str:
    text = f"{value + 0.0:.{digits}g}"
    return f"{value:.0f}" if "e+" in text and abs(value) < 1e7 else text.replace("e-0", "e-")


def percent(share: float) -> str:
    return f"{number(100 * share, 2)}%"


def value_of(space: Space, column: int, value: float, digits: int = 6) -> str:
    """A column's value, which for a catalogue is the label of its row."""
    variable = next(each for each in space.variables if space.slices[each.name].stop > column)
    shown = variable.shown([value])[0]
    return number(shown, digits) if isinstance(shown, float) else str(shown)


def span(space: Space, column: int, values: Floats) -> str:
    """Such as 'x from 1 to 2.5', with no digits beyond those that the range gives meaning to."""
    low, high = float(values.min()), float(values.max())
    decimals = 2 - int(np.floor(np.log10(high - low))) if high > low and not space.log[column] else 300
    ends = [round(end, decimals) if space.continuous[column] else end for end in (low, high)]
    return f"{space.columns[column]} from " + " to ".join(
        value_of(space, column, end, 8 if decimals < 300 else 3) for end in ends
    )
