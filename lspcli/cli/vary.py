"""The values that `--vary` gives."""

import math
from collections.abc import Sequence
from decimal import Decimal

from lspcli.cli.flags import accept, name_and_value
from lspcli.model.errors import ProblemError
from lspcli.model.options import Rule

_MOST_STEPS = 1000


def varied(texts: Sequence[str]) -> dict[str, list[float]]:
    """Each name with its values, in the order given."""
    axes: dict[str, list[float]] = {}
    for text in texts:
        name, given = name_and_value(text)
        if not name or not given or given.count(":") not in (0, 2):
            fix = "For example: --vary flow=10:60:11, or --vary flow=10,20,50"
            raise ProblemError(f"--vary needs NAME=START:STOP:COUNT or NAME=A,B,C, not '{text}'", fix)
        if name in axes:
            raise ProblemError(f"--vary gives '{name}' twice", f"List its values once: --vary {name}=1,2,5")
        axes[name] = _even(*given.split(":")) if ":" in given else _listed(given)
    if (count := math.prod(map(len, axes.values()))) > _MOST_STEPS:
        raise ProblemError(f"--vary makes {count:,} steps, and the limit is {_MOST_STEPS:,}", "Use fewer.")
    return axes


def _number(text: str) -> float:
    try:
        return float(Decimal(text[:-1]).scaleb(-2)) if (text := text.strip()).endswith("%") else float(text)
    except (ValueError, ArithmeticError):
        return math.nan


def _listed(text: str) -> list[float]:
    parts = text.removeprefix("[").removesuffix("]").split(",")
    for part in parts:
        if not math.isfinite(_number(part)):
            fix = "Put commas between the values, and a point before decimals: 0.5,1,2"
            raise ProblemError(f"--vary needs numbers in its list, not '{part.strip()}'", fix)
    return list(map(_number, parts))


def _even(start_text: str, stop_text: str, count_text: str) -> list[float]:
    start, stop = _number(start_text), _number(stop_text)
    if not math.isfinite(stop - start):
        raise ProblemError(f"--vary needs numbers for START and STOP, not '{start_text}' and '{stop_text}'")
    rule = Rule(least=1 + (start != stop), most=_MOST_STEPS, whole=True)
    count = accept("the COUNT of --vary", count_text, rule)
    # In decimals, so that 0:1:11 passes through 0.3 and not 0.30000000000000004.
    first, last = Decimal(repr(start)), Decimal(repr(stop))
    return [float(first + (last - first) * at / max(count - 1, 1)) for at in range(count)]
