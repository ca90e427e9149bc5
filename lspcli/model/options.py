"""The search's options: one home for their defaults and limits, wherever they are given."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any

from lspcli.model.errors import ProblemError, suggest


@dataclass(frozen=True)
class Rule:
    """What an option accepts: one of `words`, or else a number between two limits."""

    least: float = 0
    most: float = math.inf
    whole: bool = False
    words: tuple[str, ...] = ()
    numbers: bool = False
    """Whether it takes a number as well as its `words`."""
    percent: bool = False
    """Whether it also takes text such as `1%`, which it gives back as text."""

    def accept(self, name: str, value: object) -> Any:
        if self.percent and isinstance(value, str) and value.strip().endswith("%"):
            with suppress(ValueError):
                value = float(value.strip()[:-1])
            return f"{replace(self, percent=False).accept(name, value)!r}%"
        if isinstance(value, bool) and "on" in self.words:
            return "on" if value else "off"
        if self.words and not (self.numbers and isinstance(value, Real)):
            if value not in self.words:
                fix = suggest(str(value), self.words, "choices") + " Or give a number." * self.numbers
                raise ProblemError(f"unknown {name} '{value}'", fix)
            return value
        number: Any = value
        if (
            isinstance(value, bool)
            or not isinstance(value, Real)
            or not self.least <= number <= self.most
            or abs(number) == math.inf
            or (self.whole and number != int(number))
        ):
            kind = "a whole number" if self.whole else "a number"
            top = f" and at most {self.most:g}" if self.most < math.inf else ""
            shown = f"{value:g}" if isinstance(value, float) else repr(value)
            raise ProblemError(f"'{name}' cannot be {shown}", f"Give {kind} of at least {self.least:g}{top}.")
        return int(number) if self.whole else float(number)


def _option(default: Any, rule: Rule) -> Any:
    return field(default=default, metadata={"rule": rule})


_SWITCH = Rule(words=("on", "off"))
_SWITCH_OR_AUTO = Rule(words=("auto", "on", "off"))


@dataclass(frozen=True, kw_only=True)
class ClassicOptions:
    """The parts of `--method classic`, with the published defaults."""

    survivors: float | None = _option(None, Rule(least=0.05, most=0.95))
    stop: str = _option("variance", Rule(words=("variance", "level", "volume", "sides", "side")))
    stop_at: float | None = _option(None, Rule())
    taper: str = _option("off", _SWITCH)
    stretch: str = _option("on", _SWITCH)
    skew: str = _option("on", _SWITCH)
    skew_threshold: float = _option(0.4, Rule(most=1))
    skew_near: float = _option(0.1, Rule(most=1))
    skew_far: float = _option(0.05, Rule(most=0.5))
    clusters: str | int = _option(
        "auto", replace(_SWITCH_OR_AUTO, least=1, most=300, whole=True, numbers=True)
    )
    cluster_ratio: float = _option(4, Rule(least=1))
    rhombohedron: str = _option("on", _SWITCH)
    correlation: float = _option(0.9, Rule(most=1))
    eliminate: str = _option("on", _SWITCH)
    relax: str = _option("auto", _SWITCH_OR_AUTO)
    slack: float | None = _option(None, Rule())
    relax_factor: float = _option(0.75, Rule(least=0.01, most=1))
    penalty: str = _option("on", _SWITCH)
    penalty_start: float | None = _option(None, Rule(least=1e-100))
    penalty_factor: float = _option(0.8, Rule(least=0.01, most=1))
    penalty_floor: float | None = _option(None, Rule())
    test_first: str = _option("feasibility", Rule(words=("feasibility", "level", "stricter")))
    least_share: float | None = _option(None, Rule(least=1e-9, most=0.1))


@dataclass(frozen=True)
class Options(ClassicOptions):
    """How to search. `None` leaves the choice to the method, or means no limit."""

    method: str = _option("auto", Rule(words=("auto", "classic")))
    seed: int = _option(0, Rule(whole=True))
    keep: int | None = _option(None, Rule(least=4, most=100_000, whole=True))
    max_evals: int | None = _option(None, Rule(least=1, whole=True))
    max_time: float | None = _option(None, Rule(least=0.001))
    feasibility: float = _option(1e-9, Rule(most=1))
    max_optima: int = _option(1000, Rule(least=1, whole=True))
    prove: str = _option("auto", _SWITCH_OR_AUTO)
    gap: float = _option(1e-6, Rule(least=1e-9, most=1))
    within: float | str | None = _option(None, Rule(percent=True))
    confidence: float | str | None = _option(None, Rule(percent=True))

    @property
    def confidence_share(self) -> float | None:
        given = self.confidence
        share = float(given[:-1]) / 100 if isinstance(given, str) else given
        if share is not None and not 0 < share < 1:
            shown = f"{100 * share:g}%" if isinstance(given, str) else f"{share:g}"
            raise ProblemError(f"'confidence' cannot be {shown}", "Give a share under 100%, as 99% or 0.99.")
        return share


CLASSIC_ONLY = tuple(option.name for option in fields(ClassicOptions))
RULES: dict[str, Rule] = {
    option.name: option.metadata["rule"]
    for option in sorted(fields(Options), key=lambda option: option.name in CLASSIC_ONLY)
}


def settle_options(*layers: Mapping[str, Any]) -> Options:
    """Checked options from layers of settings. A later layer wins, and `None` sets nothing."""
    chosen = {}
    for layer in layers:
        for name, value in layer.items():
            if name not in RULES:
                raise ProblemError(f"unknown option '{name}'", suggest(name, RULES, "options"))
            if value is not None:
                chosen[name] = RULES[name].accept(name, value)
    options = Options(**chosen)
    # A file that asks for classic can still be run with --method auto, and its settings go with it.
    for layer in layers:
        stray = [name for name in CLASSIC_ONLY if layer.get(name) is not None]
        if stray and "classic" not in (options.method, layer.get("method")):
            raise ProblemError(
                f"'{stray[0]}' is an option of the classic method, but the method is {options.method}",
                f"Add --method classic (under 'solver': method: classic), or leave '{stray[0]}' out.",
            )
    return options
