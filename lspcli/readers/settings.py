"""The sections that steer or judge a run: `start`, `solver` and `expect`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from lspcli.model.arrays import Floats
from lspcli.model.errors import ProblemError
from lspcli.model.options import RULES, Rule
from lspcli.model.problem import Expectation
from lspcli.model.variables import Space
from lspcli.readers.designs import Pairs, read_design, read_values, require_all, target
from lspcli.readers.entries import Entry, fold
from lspcli.readers.limits import MAX_STARTS
from lspcli.readers.scope import Scope

EXPECT_KEYS = ("status", "objective", "tolerance", "optima", "x")
STATUSES = ("converged", "infeasible", "unbounded", "limit", "failed")
_SWITCHED = {"true": "on", "yes": "on", "false": "off", "no": "off"}
_COMMAND_LINE_ONLY = ("allow_code", "scheduler", "workers", "output", "format", "save", "resume", "report")


def read_solver(scope: Scope, entry: Entry) -> dict[str, Any]:
    for key, _ in entry.pairs or []:
        if (word := fold(key.text or "")) in _COMMAND_LINE_ONLY and word not in RULES:
            fix = f"Give --{word.replace('_', '-')} on the command line."
            raise key.error(f"a problem file cannot set '{key.text}'", fix)
    options = {}
    for name, value in entry.keyed("'solver'", "solver: {seed: 1}", RULES, None, scope.faults.add).items():
        with scope.faults.gather():
            options[name] = _accept(scope, value, name, RULES[name])
    return options


def _accept(scope: Scope, entry: Entry, name: str, rule: Rule) -> Any:
    if rule.words and not (rule.numbers and (entry.text or "").strip().isdecimal()):
        return entry.choice(f"'{name}'", rule.words, _SWITCHED if "on" in rule.words else None)
    text = entry.word(f"'{name}'", "1")
    # A long seed would lose digits as a float.
    value = int(text) if text.isdecimal() and len(text) < 40 else scope.number(entry, f"'{name}'")
    try:
        return rule.accept(name, value)
    except ProblemError as error:
        raise entry.error(error.message, error.fix) from None


def read_starts(
    scope: Scope, entry: Entry | None, initials: Pairs, space: Space, altered: bool
) -> list[Floats]:
    """The designs of `start`, each completed by the variables' `initial` values; or else those alone.

    `altered` tells that `--set` has changed constants, for which the designs were not written.
    """
    initial = _read_initials(scope, initials, space, altered)
    items = [] if entry is None else [entry] if entry.items is None else entry.items
    if entry and len(items) > MAX_STARTS:
        raise entry.error(f"more than {MAX_STARTS:,} designs in 'start'", "Keep the best ones.")
    starts = []
    for item in items:
        with scope.faults.gather(), _unless_outdated(scope, altered):
            pairs = item.named("'start'", "start: {x: 1.5}")
            x = read_design(scope, space, pairs, "'start'")
            clashes = np.abs(x - initial) > 0
            for key, value in pairs:
                if clashes[space.slices[target(key)]].any():
                    message = f"'start' and 'initial' give '{target(key)}' different values"
                    raise value.error(message, "Remove one of them. For several starts, use 'start' alone.")
            starts.append(np.where(np.isnan(x), initial, x))
    return starts if starts or np.isnan(initial).all() else [initial]


def _read_initials(scope: Scope, initials: Pairs, space: Space, altered: bool) -> Floats:
    variables = {variable.name: variable for variable in space.variables}
    x = np.full(space.size, np.nan)
    for key, entry in initials:
        with scope.faults.gather(), _unless_outdated(scope, altered):
            x[space.slices[target(key)]] = read_values(scope, variables[target(key)], key, entry, "'initial'")
    return x


def read_expectation(scope: Scope, entry: Entry, space: Space | None, altered: bool) -> Expectation:
    keys = entry.keyed("'expect'", "expect: {objective: 1.5}", EXPECT_KEYS, None, scope.faults.add)
    rules = {"objective": Rule(least=-np.inf), "tolerance": Rule(), "optima": Rule(least=1, whole=True)}
    found: dict[str, Any] = {}
    for key, value in keys.items():
        with scope.faults.gather():
            if key in rules:
                found[key] = _accept(scope, value, key, rules[key])
            elif key == "status":
                found[key] = value.choice("'status'", STATUSES)
            elif space:
                with _unless_outdated(scope, altered, quietly=True):
                    x = read_design(scope, space, value.named("'x'", "x: {L: 1.5}"), "'expect'")
                    found[key] = require_all(space, x, "'x' in 'expect'", value)
    if "objective" in found:
        found["objective"] = float(found["objective"])
    return Expectation(**found)


@contextmanager
def _unless_outdated(scope: Scope, altered: bool, quietly: bool = False) -> Iterator[None]:
    try:
        yield
    except ProblemError as error:
        if not altered:
            raise
        if not quietly:
            message = f"left out a start that does not fit after --set: {error.message}"
            scope.warnings.append(ProblemError(message, "", error.location))
