"""A pipe network from an EPANET input file, at the start of its simulation."""

import numpy as np

from lspcli.analyses import DarcyWeisbach
from lspcli.model.errors import ProblemError, suggest
from lspcli.readers.analyses.inp_text import (
    Line,
    Sections,
    Settings,
    number,
    read_sections,
    read_settings,
    unmodelled,
)
from lspcli.readers.analyses.layout import Layout
from lspcli.readers.analyses.parts import Parts, number_of, numbered
from lspcli.readers.analyses.units import FLOWS, FOOT, LENGTHS, US_FLOWS, Units, pressures
from lspcli.readers.entries import Entry
from lspcli.readers.source import decode

_COLUMNS = {
    "JUNCTIONS": (2, "ID Elevation Demand Pattern"),
    "RESERVOIRS": (2, "ID Head Pattern"),
    "PIPES": (6, "ID Node1 Node2 Length Diameter Roughness MinorLoss Status"),
    "DEMANDS": (2, "Junction Demand Pattern Category"),
    "STATUS": (2, "ID Status"),
}


def read_inp(name: str, content: bytes, whole: str, warnings: list[ProblemError]) -> Layout:
    source = decode(name, content, warnings)
    sections = read_sections(source, warnings)
    for section in ("JUNCTIONS", "RESERVOIRS", "PIPES"):
        if not sections[section]:
            fix = "A network needs junctions, a reservoir and pipes. In EPANET, use File > Export > Network."
            raise source.error(f"this file has no [{section}]", fix)
    for section, (least, columns) in _COLUMNS.items():
        for line in sections[section]:
            if not least <= len(line) <= len(columns.split()):
                message = f"this line of [{section}] has too {'few' if len(line) < least else 'many'} values"
                raise line[0].error(message, f"Its columns, with spaces between them, are: {columns}.")
    settings = read_settings(sections)
    if not settings.flow:
        fix = "Add a line such as 'Units LPS' under [OPTIONS]."
        warnings.append(source.error("no units are given, so they are GPM, feet and inches", fix))
    layout = Layout.empty(whole)
    _set_units(layout, settings)
    _read_nodes(layout, sections, _Patterns(sections, settings, warnings), settings)
    _read_pipes(layout, sections)
    return layout


def _set_units(layout: Layout, settings: Settings) -> None:
    flow = settings.flow or "gpm"
    words = ("ft", "in", "millifeet", "psi") if flow in US_FLOWS else ("m", "mm", "mm", "m")
    length, diameter, roughness = (LENGTHS[word] for word in words[:3])
    pressure = pressures(settings.density)[settings.pressure or words[3]]
    layout.units, layout.density = Units(FLOWS[flow], length, diameter, roughness, pressure), settings.density
    # EPANET takes a small viscosity as absolute, and a larger one as a multiple of its own for water.
    viscosity = settings.viscosity * (1.1e-5 * FOOT**2 if settings.viscosity > 1e-3 else length**2)
    layout.darcy = DarcyWeisbach(viscosity, gravity=32.2 * FOOT)
    if settings.darcy:
        layout.friction = layout.darcy


class _Patterns:
    def __init__(self, sections: Sections, settings: Settings, warnings: list[ProblemError]) -> None:
        self._period = int(settings.pattern_start // settings.pattern_step)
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
            self._warnings.append(place.error(message, "To design for another time, set 'Pattern Start'."))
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
    numbers = numbered(layout.nodes.names)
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


def _read_pipes(layout: Layout, sections: Sections) -> None:
    numbers = numbered(layout.nodes.names + layout.reservoirs.names)
    taken: dict[str, Entry] = {}
    ends, rows = [], []
    for at, (name, *line) in enumerate(sections["PIPES"]):
        _add(layout.links, name, taken)
        ends.append([number_of(word, numbers, "node", f"pipe '{name.text}'") for word in line[:2]])
        if ends[-1][0] == ends[-1][1]:
            raise name.error(f"pipe '{name.text}' joins a node to itself", "Name two different nodes.")
        if len(line) == 7 or (len(line) == 6 and str(line[5].text).isalpha()):
            _set_status(layout, at, line.pop())
        minor = number(line[5], "a minor loss coefficient") if len(line) > 5 else 0.0
        if minor < 0:
            raise line[5].error("a minor loss coefficient cannot be negative", "Give zero or more.")
        sizes = zip(line[2:5], ("a length", "a diameter", "a roughness"), strict=True)
        rows.append([*(number(word, what, positive=True) for word, what in sizes), minor])
    layout.ends = np.array(ends, dtype=np.intp)
    layout.values.update(
        zip(("length", "diameter", "roughness", "minor_loss"), np.transpose(rows).tolist(), strict=True)
    )
    links = numbered(layout.links.names)
    for name, status in sections["STATUS"]:
        _set_status(layout, number_of(name, links, "pipe", "[STATUS]"), status)


def _set_status(layout: Layout, link: int, word: Entry) -> None:
    status = str(word.text).upper()
    if status == "CV":
        raise unmodelled(
            word, f"the check valve on pipe '{layout.links.names[link]}'", "Make it Open or Closed."
        )
    if status not in ("OPEN", "CLOSED"):
        raise word.error(f"unknown status '{word.text}'", "Write Open or Closed.")
    (layout.closed.add if status == "CLOSED" else layout.closed.discard)(link)
