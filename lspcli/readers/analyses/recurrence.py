"""Read a `recurrence`. Its steps are written out in the graph, so that a linear one stays linear."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from lspcli.language import Value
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


def read_recurrence(scope: Scope, name: str, entry: Entry) -> dict[str, Callable[[], Value]]:
    what = f"recurrence '{name}'"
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

    history = {state: [node] for state, node in states.start.items()} | {own: [] for own in states.lets}
    for place in items.node.positions():
        now = {state: history[state][-1] for state in states.start}
        for key, node in states.apply(now | {counter: scope.builder.algebra.take(items, place)}).items():
            history[key].append(node)

    def series(key: str) -> Value:
        if len({node.shape for node in history[key]}) > 1:
            message = f"'{key}' of {what} changes its size from step to step"
            raise states.lets[key].error(message, f"Use it only within '{name}', or make it one number.")
        node, steps = scope.graph.stack(history[key]), items.sets[0] if items.member else None
        if steps and key in states.start:
            # A number as an index goes on counting from the start, as it does without a set.
            named = not steps.numeric and _START not in steps.places
            steps = replace(steps, labels=(_START, *steps.labels)) if named else None
        return Value(node, (steps, *(None,) * (len(node.shape) - 1)) if steps else ())

    return {key: partial(series, key) for key in history}
