"""A template, its data, its style and its scripts as one file."""

from collections.abc import Mapping, Sequence
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from lspcli import __version__
from lspcli.evaluation import Problem
from lspcli.model.result import plain
from lspcli.views.numbers import counted, number

_ASSETS = Path(__file__).with_name("assets")
_SHARED_SCRIPTS = ("text", "axes", "plots")


def page(
    template: str, problem: Problem, scripts: Sequence[str], data: Mapping[str, Any], **parts: Any
) -> str:
    """`scripts` run in order, in one scope, where `data` is a constant. `parts` go to the template."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    templates = Environment(
        loader=FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"number": number, "counted": counted}
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates.get_template(template).render(
        problem=problem,
        version=__version__,
        style=_read(_ASSETS / "report.css"),
        libraries=_bokeh(),
        script="\n".join(_read(_ASSETS / f"{name}.js") for name in (*_SHARED_SCRIPTS, *scripts)),
        data=plain(dict(data)),
        **parts,
    )


def _bokeh() -> list[str]:
    """Only its JavaScript is needed, and importing the package takes longer than most solves."""
    folder = Path(str(distribution("bokeh").locate_file("bokeh/server/static/js")))
    return [_read(folder / name) for name in ("bokeh.min.js", "bokeh-api.min.js")]


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")
