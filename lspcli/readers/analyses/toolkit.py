"""Hand a network that the batched solver does not cover to EPANET's toolkit."""

import re
from collections.abc import Mapping

import numpy as np

from lspcli.analyses import SMOOTH, DarcyWeisbach, Epanet, EpanetError, Friction, HazenWilliams, Study
from lspcli.graph import Node
from lspcli.model.arrays import Ints, Mask
from lspcli.model.errors import ProblemError
from lspcli.readers.analyses.formula import Formula
from lspcli.readers.analyses.inp_text import REFERENCE_VISCOSITY, Line
from lspcli.readers.analyses.layout import Layout
from lspcli.readers.analyses.parts import Keys, Parts
from lspcli.readers.entries import Entry
from lspcli.readers.scope import Scope

# Only these reach EPANET, so that an input file cannot make it read or write another.
_SECTIONS = (
    "JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES PATTERNS CURVES DEMANDS STATUS EMITTERS LEAKAGE CONTROLS "
    "RULES ENERGY TIMES OPTIONS"
)
_REWRITTEN = ("HYDR", "MAP", "QUAL", "VERI", "UNIT", "HEADL", "VISC")
_MOST_HOURS = 24 * 366


def solve_by_toolkit(
    scope: Scope,
    name: str,
    keys: Keys,
    layout: Layout,
    friction: Friction,
    args: Mapping[str, Node],
    sizes: Mapping[str, float],
) -> dict[str, Formula]:
    """`args` are in SI. The results have a row for each time, and are in the file's units, `sizes`."""
    graph, (place, reason) = scope.graph, layout.beyond[0]
    times, step = _read_times(scope, keys, layout)
    lines = _lines(layout, friction, int(times[-1]), step)
    pipes, pumps, junctions = len(layout.ends), len(layout.pumps.names), len(layout.nodes.names)
    study = Study(
        "".join(f"{text}\n" for text, _ in lines),
        np.concatenate([layout.ends, layout.other_ends]),
        pipes,
        pumps,
        junctions,
        junctions + len(layout.reservoirs.names) + len(layout.tanks.names),
        times,
        tuple(sizes[key] for key in args),
        _given(layout.nodes, "demand", keys),
        _given(layout.reservoirs, "head", keys),
        _equivalent(keys, layout, friction, args["length"].shape[0] > 1),
    )
    try:
        analysis = Epanet(name, keys["inp"].location, study)
    except ModuleNotFoundError:
        raise place.error(
            f"{reason} needs EPANET's toolkit", "Install it: pip install 'lspcli[epanet]'"
        ) from None
    except ImportError as error:
        fix = "Reinstall owa-epanet. If this process runs wntr too, import epanet.toolkit before it does."
        raise place.error(f"{reason} needs EPANET's toolkit, which did not load: {error}", fix) from None
    except EpanetError as error:
        raise _located(error, lines, keys["inp"]) from None

    result = Formula(graph, graph.make("call", list(args.values()), (analysis.size,), analysis))
    rows = result[: analysis.size - pumps].reshape(len(times), -1)
    widths = {"flow": len(study.ends), "head": study.nodes, "demand": junctions, "pump_power": pumps}
    starts = np.cumsum([0, *widths.values()])
    found = {
        key: rows[:, at : at + width]
        for (key, width), at in zip(widths.items(), starts, strict=False)
        if width
    }
    if "duration" in keys:
        found["time"] = Formula(graph, graph.constant(times / 3600))
        found |= {"energy": result[-pumps:]} if pumps else {}
    return found


def _given(parts: Parts, key: str, keys: Keys) -> Mask:
    return np.array([key in keys or key in own for own in parts.own], dtype=bool)


def _read_times(scope: Scope, keys: Keys, layout: Layout) -> tuple[Ints, int]:
    def seconds(key: str) -> int:
        hours = scope.number(keys[key], f"'{key}', in hours,")
        if not 1 / 3600 <= hours <= _MOST_HOURS:
            raise keys[key].error(f"'{key}' cannot be {hours:g}", "Give hours, from a second to a year.")
        return round(3600 * hours)

    step = layout.settings.report_step or layout.settings.pattern_step
    if "duration" not in keys:
        return np.zeros(1, dtype=np.intp), step
    duration, step = seconds("duration"), seconds("step") if "step" in keys else step
    if duration % step:
        message = f"'duration' is not a whole number of steps of {step / 3600:g} hours"
        raise keys["duration"].error(message, "Change it, or set 'step' to the hours between results.")
    return np.arange(0, duration + 1, step), step


def _equivalent(keys: Keys, layout: Layout, friction: Friction, series: bool) -> HazenWilliams | None:
    """EPANET has one pipe to a link, and fixed constants. A pipe of another length can make up for both."""
    usual, why = HazenWilliams(), f"which solves this network because of {layout.beyond[0][1]}"
    if isinstance(friction, HazenWilliams) and not layout.manning:
        if friction.flow_exponent != usual.flow_exponent:
            raise keys["flow_exponent"].error(f"'flow_exponent' is fixed in EPANET, {why}", "Remove it.")
        return friction if series or friction != usual else None
    if series:
        entry = next(own["second"] for own in (keys, *layout.links.own) if "second" in own)
        fix = "Give the second pipe a link of its own in the EPANET file."
        raise entry.error(f"'second' needs Hazen-Williams losses in EPANET, {why}", fix)
    return None


def _lines(layout: Layout, friction: Friction, duration: int, step: int) -> list[tuple[str, Entry | None]]:
    """The input file as the toolkit takes it, with the first word of each line that the user wrote."""
    settings = layout.settings
    options = [f"UNITS {settings.flow or 'gpm'}", f"DEMAND MULTIPLIER {settings.multiplier!r}"]
    options.append("PRESSURE " + {"m": "METERS", "ft": "FEET"}.get(settings.pressure, settings.pressure))
    if isinstance(friction, DarcyWeisbach):
        options += ["HEADLOSS D-W", f"VISCOSITY {friction.viscosity / REFERENCE_VISCOSITY!r}"]
    elif layout.manning:
        options.append("HEADLOSS C-M")
    times = [f"DURATION {duration} SECONDS", f"REPORT TIMESTEP {step} SECONDS", "REPORT START 0"]
    lines: list[tuple[str, Entry | None]] = []
    for section in _SECTIONS.split():
        lines.append((f"[{section}]", None))
        lines += [(text, line[0]) for line in layout.sections[section] if (text := _written(section, line))]
        lines += [(text, None) for text in {"OPTIONS": options, "TIMES": times}.get(section, [])]
    return [*lines, ("[REPORT]\nSUMMARY NO\n[END]", None)]


def _written(section: str, line: Line) -> str:
    for word in line:
        # The toolkit overruns its memory on these.
        if section in ("TIMES", "CONTROLS", "RULES") and re.fullmatch(
            r"[^:]*(:[-+.\deE]*){3,}", str(word.text)
        ):
            raise word.error(f"'{word.text}' is not a time", "Write 1:30, 1.5 or 90 MIN.")
    # No file holds this character, and the toolkit needs no quotes around it.
    words = [re.sub(r"[\s;]|^$", "\x7f", str(word.text)) for word in line]
    if section == "OPTIONS" and words[0].upper().startswith(_REWRITTEN):
        return ""
    if section == "PIPES" and float(words[5]) == 0:
        words[5] = repr(SMOOTH)
    return " ".join(words)


def _located(error: EpanetError, lines: list[tuple[str, Entry | None]], whole: Entry) -> ProblemError:
    """At the line that EPANET quotes, or else at the first of a part that its message names last."""
    message, quoted = error.args
    named = message.split()[-1]
    places = [place for text, place in lines if place and text == quoted.strip()]
    places += [place for text, place in lines if place and text.split()[0] == named]
    message = " ".join(message.replace("\x7f", " ").split())
    return [*places, whole][0].error(f"EPANET refuses this: {message}", "Correct it, here or in EPANET.")
