"""A least-squares fit's parameters, to the digits that their errors justify, and its measures."""

import math
from typing import NamedTuple

from lspcli.model.result import FitStatistics
from lspcli.model.variables import Space
from lspcli.views.numbers import DIGITS, counted, number

# Correlations from this size are worth a reader's notice, and so many are named.
_STRONG, _MOST_PAIRS = 0.8, 4


class Estimate(NamedTuple):
    """One parameter, as text."""

    name: str
    unit: str
    value: str
    error: str
    interval: str


def estimates(space: Space, fit: FitStatistics) -> list[Estimate]:
    rows = []
    for v in space.variables:
        if not (own := fit.parameters.get(v.name)):
            continue
        parts = map(v.flattened, (own.value, own.error, own.interval))
        for name, low, high, value, error, ends in zip(v.columns, v.low, v.high, *parts, strict=True):
            if v.kind != "continuous" or low == high:
                rows.append(Estimate(name, v.unit, number(value), "held", ""))
                continue
            # The nearer end of a lopsided interval needs more digits than the error would give it.
            gaps = [abs(end - value) for end in ends if end is not None]
            finest = min(filter(None, [error, *gaps]), default=None)
            shown = [
                "?" if end is None else _rounded(end, finest and min(finest, abs(end) or finest))
                for end in ends
            ]
            interval = "" if ends == [None, None] else " to ".join(shown)
            if error is None:
                why = "on a bound" if value in (low, high) else "none"
                rows.append(Estimate(name, v.unit, number(value, 6), why, interval))
            else:
                rows.append(Estimate(name, v.unit, _rounded(value, error), _rounded(error, error), interval))
    return rows


def _rounded(value: float, error: float | None) -> str:
    """To the place of the error's second digit."""
    if not error:
        return number(value, 6 if error is None else DIGITS)
    place = math.floor(math.log10(float(f"{error:.1e}"))) - 1
    first = math.floor(math.log10(max(abs(value), 10.0**place)))
    if first - place >= DIGITS:
        return number(value)
    value = round(value, -place) + 0.0
    if -4 <= max(first, place + 1) < 7:
        return f"{value:.{max(-place, 0)}f}"
    digits, power = f"{value:.{first - place}e}".split("e")
    return f"{digits}e{int(power)}" if value else "0"


def interval_title(fit: FitStatistics) -> str:
    return f"{number(100 * fit.confidence)}% interval"


def measures(fit: FitStatistics) -> list[str]:
    """Sentences on how well the model fits, and on which parameters go together."""
    known = [f"{counted(fit.points, 'point')}, {counted(fit.freedom, 'degree')} of freedom"]
    if fit.rmse is not None:
        known.append(
            f"reduced chi-squared {number(fit.rmse**2, 4)}" if fit.sigma else f"RMSE {number(fit.rmse, 4)}"
        )
    if fit.r2 is not None:
        nines = -math.floor(math.log10(max(1 - fit.r2, 1e-9)))
        known.append(f"R² {number(fit.r2, max(4, nines + 1))}")
    if fit.aic is not None:
        known.append(f"AIC {fit.aic:.1f}")
    lines = [", ".join(known) + "."]
    names = list(fit.correlation)
    pairs = [
        (value, a, b)
        for at, a in enumerate(names)
        for b in names[at + 1 :]
        if abs(value := fit.correlation[a][b] or 0.0) >= _STRONG
    ]
    pairs.sort(key=lambda pair: -abs(pair[0]))
    if pairs:
        listed = [
            f"{a} and {b} {value:.{2 if abs(value) < 0.99 else 4}f}" for value, a, b in pairs[:_MOST_PAIRS]
        ]
        more = [f"and {len(pairs) - _MOST_PAIRS:,} more"] * (len(pairs) > _MOST_PAIRS)
        lines.append(f"Strong correlations: {'; '.join(listed + more)}.")
    return lines
