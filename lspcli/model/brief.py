"""A result in a few lines, for `print` and for notebooks."""

from html import escape
from typing import Any, NamedTuple

from lspcli.model.errors import printable

_MOST_ROWS, _MOST_ELEMENTS, _MOST_NOTES = 12, 6, 3
_SURE = {"proved": "proved", "repeated": "found again", "unconfirmed": "not confirmed"}


class Brief(NamedTuple):
    title: str
    rows: list[tuple[str, str]]
    remarks: list[str]

    def text(self) -> str:
        width = max((len(name) for name, _ in self.rows), default=0)
        rows = [f"  {name:<{width}}  {value}" for name, value in self.rows]
        return printable("\n".join([self.title, *rows, *self.remarks]))

    def html(self) -> str:
        def safe(text: str) -> str:
            # A notebook would set what stands between dollar signs as mathematics.
            return escape(printable(text)).replace("$", "<span>$</span>")

        rows = "".join(f"<tr><th>{safe(name)}</th><td>{safe(value)}</td></tr>" for name, value in self.rows)
        remarks = "".join(f"<p>{safe(remark)}</p>" for remark in self.remarks)
        return f"<div><p><b>{safe(self.title)}</b></p><table>{rows}</table>{remarks}</div>"


def brief(result: Any) -> Brief:
    """Of a `Result`, which imports this module."""
    sure = _SURE.get(result.assurance)
    if result.status != "converged" and result.assurance != "proved":
        sure = "not proved" if result.status in ("infeasible", "unbounded") else sure
    title = f"{result.problem}: {result.status}" + f" ({sure})" * bool(sure)
    if result.status == "unbounded":
        title += ". One design along the way:"
    elif result.front:
        return _of_front(result, title)
    elif result.optima:
        title += f". The {'least' if result.sense == 'minimize' else 'greatest'} objective found is "
        title += _shown(result.best.objective)
    else:
        title += ". No feasible design was found; the closest is:"
    rows = [(name, _shown(value)) for name, value in list(result.best.x.items())[:_MOST_ROWS]]
    if hidden := len(result.best.x) - len(rows):
        rows.append(("...", f"and {hidden:,} more in best.x"))
    remarks = [f"{len(result.optima):,} designs tie: see optima."] * (len(result.optima) > 1)
    return Brief(title, rows, remarks + _remarks(result))


def _of_front(result: Any, title: str) -> Brief:
    values = {name: [design.objectives[name] for design in result.front] for name in result.senses}
    rows = [(name, f"{_shown(min(each))} to {_shown(max(each))}") for name, each in values.items()]
    return Brief(f"{title}. Designs on the front: {len(result.front):,}", rows, _remarks(result))


def _remarks(result: Any) -> list[str]:
    notes = [f"Note: {each.message}" for each in result.diagnostics[:_MOST_NOTES]]
    return [*notes, f"{result.evaluations:,} evaluations in {result.seconds:.2f} s"]


def _shown(value: Any, most: int = _MOST_ELEMENTS) -> str:
    if isinstance(value, list):
        most = most // 2 if value and isinstance(value[0], list) else most
        items = [_shown(item, most) for item in value[:most]] + ["..."] * (len(value) > most)
        return f"[{', '.join(items)}]"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
