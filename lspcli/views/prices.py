"""What the limits of the best design cost."""

from rich.console import Group, RenderableType

from lspcli.evaluation import Problem
from lspcli.model.result import Result
from lspcli.views.numbers import aligned, counted, number
from lspcli.views.terminal import aside, figures, heading, rest, table, words

_MOST_LISTED = 15


def prices(problem: Problem, result: Result) -> RenderableType | None:
    limits = [(state.name, state.shadow_price) for state in result.constraints if state.active]
    for bound in result.bounds:
        relation = ">=" if bound.side == "lower" else "<="
        limits.append((f"{bound.name} {relation} {number(bound.value, 6)} (bound)", bound.shadow_price))
    priced = [(name, price) for name, price in limits if price is not None]
    if not priced:
        return None
    shown = priced[:_MOST_LISTED]
    amounts = aligned([number(price, 5) for _, price in shown])
    notes = ["The change in the optimum for each unit added to the limit's right-hand side."]
    if problem.space.discrete.any():
        notes.append("The discrete variables are held fixed.")
    if missing := len(limits) - len(priced):
        notes.append(f"{counted(missing, 'active limit has', 'active limits have')} no single price.")
    return Group(
        heading("Shadow prices"),
        table([words("Limit"), figures("Price")], zip((name for name, _ in shown), amounts, strict=True)),
        *rest(len(priced) - len(shown)),
        aside(" ".join(notes)),
    )
