"""Read a `recurrence`. Its steps are written out in the graph, so that a linear one stays linear."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from lspcli.language import Value
from lspcli.model.labels import Set
from lspcli.readers.analyses.parts import required
from lspcli.readers.analyses.states import States
from lspcli.readers.entries import Entry
from lspcli.readers.limits import MAX_RECURRENCE_STEPS
from lspcli.readers.scope import Scope

KEYS = ("for", "start", "let", "next")
SYNONYMS = {"initial": "start"}
_FOR, _NEXT = "for: k in range(24)", "next: {level: level + inflow[k]}"
_START = "start"
_LOOP = re.compile(r"\s*(\S+)\s+in\s+(?=\S)")


def read_recurrence(
    scope: Scope, name: str, entry: Entry, times: dict[str, Set]
) -> dict[str, Callable[[], Value]]:
    """If it runs over a set, the labels of its states are put in `times`, for results to show."""
    what, algebra = f"recurrence '{name}'", scope.builder.algebra
    keys = entry.keyed(what, f"{{{_FOR}, start: {{level: 5}}, {_NEXT}}}", KEYS, SYNONYMS)
    states = States(scope, entry, keys, what, "next", _NEXT)
    loop = required(keys, "for", entry, what, _FOR)
    if not (head := _LOOP.match(loop.text or "")):
        raise loop.error(f"'for' of {what} must name a counter and its values", f"For example: {_FOR}")
    counter = states.claim(replace(loop, text=head[1]))
    # Blanks stand for the counter, so that a fault in the rest is shown in its place.
    skipped = replace(
        loop, text=" " * head.end() + str(loop.text)[head.end() :], start=loop.start + head.end()
    )
    items = scope.full(skipped, f"'for' of {what}")
    if not items.shape:
        raise loop.error(
            f"{what} cannot loop over a single number", f"To count, write {counter} in range(n)."
        )
    if items.shape[0] > MAX_RECURRENCE_STEPS:
        message = f"{what} has {items.shape[0]:,} steps, and the limit is {MAX_RECURRENCE_STEPS:,}"
        raise loop.error(message, "Take longer steps, or use cumsum(x) for a running total.")

    steps, of_states = items.sets[0] if items.member else None, None
    if steps and _START not in steps.places:
        times[name] = Set(steps.name, (_START, *steps.labels))
        # A number as an index goes on counting from the start, as it does without a set.
        of_states = None if steps.numeric else times[name]
    history = {state: [value] for state, value in states.start.items()}
    for place in items.node.positions():
        now = {state: history[state][-1] for state in states.start}
        for key, value in states.apply(now | {counter: algebra.take(items, place, items.axes[1:])}).items():
            history.setdefault(key, []).append(value)

    def series(key: str) -> Value:
        if len({value.shape for value in history[key]}) > 1:
            message = f"'{key}' of {what} changes its size from step to step"
            raise states.lets[key].error(message, f"Use it only within '{name}', or make it one number.")
        whole = algebra.stack(history[key])
        return algebra.reshape(
            whole, whole.shape, (steps if key in states.lets else of_states, *whole.sets[1:])
        )

    return {key: partial(series, key) for key in history}
