"""The arguments that several commands share."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import wraps
from typing import Annotated, Any, NamedTuple

import typer

from lspcli.model.errors import ProblemError
from lspcli.model.options import RULES, Options, Rule

OUTPUT_PANEL = "Output"

File = Annotated[
    str,
    typer.Argument(
        metavar="FILE", help="The problem file, an .nl file, or - for standard input.", show_default=False
    ),
]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Change a constant or pin a variable. Repeatable."),
]
AllowCode = Annotated[
    bool, typer.Option("--allow-code", help="Let the file's analyses run Python code and commands.")
]
Output = Annotated[
    str | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write the result to a file, in the format of its extension.",
        rich_help_panel=OUTPUT_PANEL,
    ),
]
Quiet = Annotated[
    bool,
    typer.Option("--quiet", "-q", help="No progress or messages, only errors.", rich_help_panel=OUTPUT_PANEL),
]


def format_flag(choices: str) -> Any:
    return typer.Option("--format", metavar="FORMAT", help=f"{choices}.", rich_help_panel=OUTPUT_PANEL)


Format = Annotated[str | None, format_flag("table (the default), json, csv or xlsx")]


class SearchFlag(NamedTuple):
    """How a field of `Options` appears in the help. Its default and its limits come from `Options`."""

    metavar: str
    """Empty for a switch, which also has a form with `--no-`."""
    help: str
    panel: str = "Search"


SEARCH_FLAGS = {
    "seed": SearchFlag("N", "The same seed gives the same result."),
    "method": SearchFlag("NAME", f"The search method ({', '.join(RULES['method'].words)})."),
    "keep": SearchFlag("N", "How many designs the acceptance set holds. More is slower and more thorough."),
    "max_evals": SearchFlag("N", "Evaluate at most this many designs."),
    "max_time": SearchFlag("SECONDS", "Stop searching after this long."),
    "feasibility": SearchFlag("T", "The largest violation of a feasible design."),
    "within": SearchFlag("MARGIN", "Return the designs within a margin of the optimum, such as 1% or 0.5."),
    "confidence": SearchFlag("SHARE", "The confidence of a fit's intervals and of its set, such as 99%."),
    "max_optima": SearchFlag("N", "List at most this many optima."),
    "prove": SearchFlag(
        "", "Go on until the optimum is proved, or make no effort at a proof. Default: a small one."
    ),
    "gap": SearchFlag("G", "The gap between the best value and a bound that counts as a proof."),
}

_CLASSIC_FLAGS = {
    "survivors": ("SHARE", "Cut the level so that this share of the set survives. Default: cut at the mean."),
    "stop": (
        "RULE",
        "What must become small: variance, level (its fall), volume, sides (their sum) or side.",
    ),
    "stop_at": ("T", "How small. Default: 1e-6 for variance, 1e-3 for level and for each side."),
    "taper": ("on|off", "Start 30% above --keep, and drop to two thirds of it."),
    "stretch": ("on|off", "Widen the cuboid by what a sample misses at each end."),
    "skew": ("on|off", "Shift the cuboid towards its best design."),
    "skew_threshold": ("D0", "How far off centre the best design must be."),
    "skew_near": ("D1", "How far the face nearer to it moves."),
    "skew_far": ("D2", "How far the other face moves."),
    "clusters": (
        "auto|on|off|N",
        "Solve separate clumps alone; auto does so up to four variables, and N splits once, into that many.",
    ),
    "cluster_ratio": ("R", "Split when the gap between clumps is this many times their width."),
    "rhombohedron": ("on|off", "Draw the most correlated pair of variables along their regression line."),
    "correlation": ("R", "The least correlation for a rhombohedron."),
    "eliminate": ("on|off", "Solve each equality for one of its variables, where algebra can."),
    "relax": ("auto|on|off", "Loosen the constraints; auto does so if under one draw in 20 is feasible."),
    "slack": (
        "S",
        "The first slack, in typical sizes of the constraints. Default: what fills the first set.",
    ),
    "relax_factor": ("F", "What each iteration multiplies the slack by."),
    "penalty": ("on|off", "Charge a design for the slack that it uses."),
    "penalty_start": ("B", "The first penalty. Default: ten times the floor."),
    "penalty_factor": ("F", "What each iteration multiplies the penalty by."),
    "penalty_floor": ("B", "The least penalty. Default: 100, or ten times the objective if that is more."),
    "test_first": ("TEST", "Which test Nf counts first: feasibility, level, or the stricter of the two."),
    "least_share": ("SHARE", "Give up when fewer draws are kept. Default: 1e-5, or 1e-3 with your own code."),
}
SEARCH_FLAGS |= {name: SearchFlag(*flag, "With --method classic") for name, flag in _CLASSIC_FLAGS.items()}

Command = Callable[..., None]


def with_search_flags(*only: str) -> Callable[[Command], Command]:
    """Give a command the search flags, or `only` some.

    The command's `flags` parameter receives those that the user gave, checked, by their names in `Options`.
    """
    names = only or tuple(SEARCH_FLAGS)

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_flags(**given: Any) -> None:
            from lspcli.analyses import probes_limited

            texts = {name: given.pop(name) for name in names}
            flags = {
                name: RULES[name].accept(name, text)
                if isinstance(text, bool)
                else accept(_spelling(name), text, RULES[name])
                for name, text in texts.items()
                if text is not None
            }
            with probes_limited(flags.get("max_time")):
                command(flags=flags, **given)

        own = [each for each in inspect.signature(command).parameters.values() if each.name != "flags"]
        parameters = [*own, *map(_parameter, names)]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_flags

    return decorate


def _spelling(name: str) -> str:
    return "--" + name.replace("_", "-")


def _parameter(name: str) -> inspect.Parameter:
    flag, default = SEARCH_FLAGS[name], getattr(Options, name)
    if flag.metavar:
        text = flag.help if default is None else f"{flag.help} Default: {default}."
        option = typer.Option(_spelling(name), metavar=flag.metavar, help=text, rich_help_panel=flag.panel)
    else:
        option = typer.Option(
            f"--{name}/--no-{name}", help=flag.help, show_default=False, rich_help_panel=flag.panel
        )
    annotation = Annotated[str | None, option] if flag.metavar else Annotated[bool | None, option]
    # The parser's default stays None, so that a flag left out does not override the file's `solver`.
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def accept(flag: str, text: str, rule: Rule) -> Any:
    """A flag's checked value. A count may be written as `1e6`."""
    value: object = text
    if rule.numbers or not rule.words:
        with suppress(ValueError):
            value = float(text)
            if rule.whole:
                value = int(text)
    return rule.accept(flag, value)


def name_and_value(text: str) -> tuple[str, str]:
    """The two sides of NAME=VALUE. A label in brackets may hold an equals sign, as in cost[age>=65]=2."""
    opening, sign = text.find("["), text.find("=")
    at = text.find("=", max(text.find("]"), 0)) if 0 <= opening < sign else sign
    return (text[:at].strip(), text[at + 1 :].strip()) if at >= 0 else (text.strip(), "")


def assignments(flag: str, texts: Sequence[str] | None) -> dict[str, str]:
    """The values of a repeated NAME=VALUE flag, by name."""
    values: dict[str, str] = {}
    for text in texts or ():
        name, value = name_and_value(text)
        if not name or not value:
            raise ProblemError(f"{flag} needs NAME=VALUE, not '{text}'", f"For example: {flag} width=2.5")
        if name in values:
            raise ProblemError(f"{flag} gives '{name}' twice", "Keep one of the two.")
        values[name] = value
    return values
