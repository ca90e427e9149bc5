"""A pipe network from an EPANET input file."""

import re

import numpy as np

from lspcli.analyses import DarcyWeisbach
from lspcli.model.errors import ProblemError, suggest
from lspcli.readers.analyses.inp_text import (
    REFERENCE_VISCOSITY,
    Line,
    Sections,
    Settings,
    number,
    read_sections,
    read_settings,
)
from lspcli.readers.analyses.layout import Layout
from lspcli.readers.analyses.parts import MOST_PARTS, Parts, number_of, numbered
from lspcli.readers.analyses.units import FLOWS, FOOT, LENGTHS, US_FLOWS, Units, pressures
from lspcli.readers.entries import Entry

_COLUMNS = {
    "JUNCTIONS": (2, "ID Elevation Demand Pattern"),
    "RESERVOIRS": (2, "ID Head Pattern"),
    "PIPES": (6, "ID Node1 Node2 Length Diameter Roughness MinorLoss Status"),
    "DEMANDS": (2, "Junction Demand Pattern Category"),
    "STATUS": (2, "ID LastID Status"),
    "TANKS": (6, "ID Elevation InitLevel MinLevel MaxLevel Diameter MinVol VolCurve Overflow"),
    "PUMPS": (4, "ID Node1 Node2 Keyword Value Keyword Value Keyword Value Keyword Value"),
    "VALVES": (6, "ID Node1 Node2 Diameter Type Setting MinorLoss Curve"),
    "EMITTERS": (2, "Junction Coefficient"),
}
_BEYOND = {
    "PUMPS": "pump '{0}'",
    "VALVES": "valve '{0}'",
    "TANKS": "tank '{0}'",
    "CONTROLS": "the control on link '{1}'",
    "RULES": "rule '{1}'",
    "LEAKAGE": "leakage from pipe '{0}'",
}


def read_inp(name: str, content: bytes, whole: str, warnings: list[ProblemError], *, instant: bool) -> Layout:
    """Demands and heads are those at time zero, which is all that an `instant` needs."""
    source, sections = read_sections(name, content, warnings)
    for section in ("JUNCTIONS", "RESERVOIRS", "PIPES"):
        if not sections[section] and not (section == "RESERVOIRS" and sections["TANKS"]):
            fix = "A network needs junctions, a source and pipes. In EPANET, use File > Export > Network."
            raise source.error(f"this file has no [{section}]", fix)
    for section, (least, columns) in _COLUMNS.items():
        for line in sections[section]:
            if not least <= len(line) <= len(columns.split()):
                message = f"this line of [{section}] has too {'few' if len(line) < least else 'many'} values"
                raise line[0].error(message, f"Its columns, with spaces between them, are: {columns}.")
    settings = read_settings(sections, warnings)
    if not settings.flow:
        fix = "Add a line such as 'Units LPS' under [OPTIONS]."
        warnings.append(source.error("no units are given, so they are GPM, feet and inches", fix))
    layout = Layout.empty(whole, most=None)
    layout.sections, layout.settings = sections, settings
    _set_units(layout, settings)
    _read_nodes(layout, sections, _Patterns(sections, settings, warnings if instant else []), settings)
    _find_beyond(layout, sections, settings)
    _read_links(layout, sections)
    return layout


def _find_beyond(layout: Layout, sections: Sections, settings: Settings) -> None:
    for section, what in _BEYOND.items():
        for line in sections[section][:1]:
            layout.beyond.append((line[0], what.format(line[0].text, line[min(1, len(line) - 1)].text)))
    for junction, coefficient in sections["EMITTERS"]:
        if number(coefficient, "an emitter's coefficient"):
            layout.beyond.append((junction, f"the emitter at junction '{junction.text}'"))
    if settings.pressure_driven:
        layout.beyond.append((settings.places["pressure_driven"], "pressure-driven demand"))
    for section in ("JUNCTIONS", "RESERVOIRS", "PIPES"):
        for line in sections[section][MOST_PARTS:][:1]:
            layout.beyond.append((line[0], f"a network of more than {MOST_PARTS:,} {section.lower()}"))


def _set_units(layout: Layout, settings: Settings) -> None:
    flow = settings.flow or "gpm"
    words = ("ft", "in", "millifeet") if flow in US_FLOWS else ("m", "mm", "mm")
    length, diameter, roughness = (LENGTHS[word] for word in words)
    pressure = pressures(settings.density)[settings.pressure]
    layout.units, layout.density = Units(FLOWS[flow], length, diameter, roughness, pressure), settings.density
    # EPANET takes a small viscosity as absolute, and a larger one as a multiple of its own for water.
    viscosity = settings.viscosity * (REFERENCE_VISCOSITY if settings.viscosity > 1e-3 else length**2)
    layout.darcy = DarcyWeisbach(viscosity, gravity=32.2 * FOOT)
    layout.manning = settings.formula == "c-m"
    if settings.formula == "d-w":
        layout.friction = layout.darcy


class _Patterns:
    def __init__(self, sections: Sections, settings: Settings, warnings: list[ProblemError]) -> None:
        self._period = settings.pattern_start // settings.pattern_step
        self._warnings, self._unmentioned = warnings, dict[str, Entry]()
        self._factors: dict[str, list[float]] = {}
        for first, *words in sections["PATTERNS"]:
            self._unmentioned.setdefault(str(first.text), first)
            self._factors.setdefault(str(first.text), []).extend(
                number(word, "a multiplier") for word in words
            )

    def factor(self, named: Line, default: str = "") -> float:
        """The multiplier at time zero of the pattern that a line names, if it names one."""
        name = str(named[0].text) if named else default
        if named and name not in self._factors:
            raise named[0].error(f"unknown pattern '{name}'", suggest(name, self._factors, "patterns"))
        factors = self._factors.get(name) or [1.0]
        factor = factors[self._period % len(factors)]
        if (place := self._unmentioned.pop(name, None)) and len(set(factors)) > 1:
            message = f"only the multiplier at time zero of pattern '{name}' is used: {factor:g}"
            fix = "For a whole day, add 'duration: 24' beside 'inp'. For another time, set 'Pattern Start'."
            self._warnings.append(place.error(message, fix))
        return factor


def _add(parts: Parts, word: Entry, taken: dict[str, Entry]) -> None:
    if (first := taken.setdefault(str(word.text), word)) is not word:
        message = f"'{word.text}' is given twice; it is also on line {first.location.line}"
        raise word.error(message, "Remove or rename one of them.")
    parts.add(str(word.text), word, {})


def _read_nodes(layout: Layout, sections: Sections, patterns: _Patterns, settings: Settings) -> None:
    taken: dict[str, Entry] = {}
    elevations, heads = layout.values.setdefault("elevation", []), layout.values.setdefault("head", [])
    for line in sections["JUNCTIONS"]:
        _add(layout.nodes, line[0], taken)
        elevations.append(number(line[1], "an elevation"))
    for line in sections["RESERVOIRS"]:
        _add(layout.reservoirs, line[0], taken)
        heads.append(number(line[1], "a head") * patterns.factor(line[2:]))
    for line in sections["TANKS"]:
        _add(layout.tanks, line[0], taken)
        layout.values.setdefault("bottom", []).append(number(line[1], "an elevation"))
    numbers = numbered(layout.nodes.names + layout.reservoirs.names + layout.tanks.names)
    listed: dict[int, list[Line]] = {}
    for line in sections["DEMANDS"]:
        listed.setdefault(number_of(line[0], numbers, "junction", "[DEMANDS]"), []).append(line[1:])
    # Demands under [DEMANDS] replace the one under [JUNCTIONS].
    demands = [listed.get(at, [line[2:]]) for at, line in enumerate(sections["JUNCTIONS"])]
    layout.values["demand"] = [
        settings.multiplier
        * sum(
            number(each[0], "a demand") * patterns.factor(each[1:], settings.pattern) for each in own if each
        )
        for own in demands
    ]


def _read_links(layout: Layout, sections: Sections) -> None:
    numbers = numbered(layout.nodes.names + layout.reservoirs.names + layout.tanks.names)
    taken: dict[str, Entry] = {}
    ends = []
    for kind, parts in {"pipe": layout.links, "pump": layout.pumps, "valve": layout.valves}.items():
        for name, *line in sections[f"{kind.upper()}S"]:
            _add(parts, name, taken)
            ends.append([number_of(word, numbers, "node", f"{kind} '{name.text}'") for word in line[:2]])
            if ends[-1][0] == ends[-1][1]:
                raise name.error(f"{kind} '{name.text}' joins a node to itself", "Name two different nodes.")
    layout.ends, layout.other_ends = np.split(np.array(ends, dtype=np.intp), [len(layout.links.names)])
    rows = [_read_pipe(layout, at, line[3:]) for at, line in enumerate(sections["PIPES"])]
    layout.values.update(
        zip(("length", "diameter", "roughness", "minor_loss"), np.transpose(rows).tolist(), strict=True)
    )
    links = numbered(list(taken))
    for *named, status in sections["STATUS"]:
        chosen = _between(links, *named) if named[1:] else [number_of(named[0], links, "link", "[STATUS]")]
        # A number is the setting of a pump or valve, and means nothing to a pipe.
        for link in chosen if str(status.text)[:1].isalpha() else []:
            if link < len(layout.ends):
                _set_status(layout, link, status)


def _read_pipe(layout: Layout, at: int, line: Line) -> list[float]:
    if len(line) == 5 or (len(line) == 4 and str(line[3].text).isalpha()):
        _set_status(layout, at, line.pop())
    sizes = [
        number(word, what, positive=True)
        for word, what in zip(line, ("a length", "a diameter"), strict=False)
    ]
    for word, what in zip(line[2:], ("a roughness", "a minor loss coefficient"), strict=False):
        sizes.append(number(word, what))
        if sizes[-1] < 0:
            raise word.error(f"{what} cannot be negative", "Give zero or more.")
    return [*sizes, 0.0][:4]


def _between(links: dict[str, int], first: Entry, last: Entry) -> list[int]:
    """As in EPANET: by the numbers that the names begin with if both ends have one, or else as text."""

    def leading(name: str) -> int:
        return int(found[0]) if (found := re.match(r"[-+]?[0-9]{1,18}", name)) else 0

    low, high = str(first.text), str(last.text)
    if min(leading(low), leading(high)) > 0:
        return [at for name, at in links.items() if leading(low) <= leading(name) <= leading(high)]
    return [at for name, at in links.items() if low <= name <= high]


def _set_status(layout: Layout, link: int, word: Entry) -> None:
    status = str(word.text).upper()
    if status not in ("OPEN", "CLOSED", "CV"):
        raise word.error(f"unknown status '{word.text}'", "Write Open, Closed or CV.")
    if status == "CV":
        layout.beyond.append((word, f"the check valve on pipe '{layout.links.names[link]}'"))
    (layout.closed.add if status == "CLOSED" else layout.closed.discard)(link)
