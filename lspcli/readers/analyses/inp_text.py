"""An EPANET input file as sections of lines of words, and the options that it sets."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

from lspcli.model.errors import ProblemError, suggest
from lspcli.readers.analyses.units import FOOT, METRIC_FLOWS, US_FLOWS
from lspcli.readers.entries import Entry
from lspcli.readers.source import decode

Line = list[Entry]
Sections = dict[str, list[Line]]

_READ = (
    "JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES DEMANDS STATUS PATTERNS CURVES CONTROLS RULES EMITTERS "
    "LEAKAGE ENERGY OPTIONS TIMES"
)
# Nothing in these bears on the flows. EPANET itself passes over [ROUGHNESS].
_IDLE = "TITLE TAGS QUALITY SOURCES REACTIONS MIXING REPORT COORDINATES VERTICES LABELS BACKDROP ROUGHNESS"
# These matter to the toolkit, if at all.
_OTHER_OPTIONS = (
    "HYDR QUAL DIFF TRIA ACCU HEADE FLOW UNBA MINI REQU EMIT TOLE MAP CHEC MAXC DAMP BACK VERI SEGM "
    "HTOL QTOL RQTOL"
)
REFERENCE_VISCOSITY = 1.1e-5 * FOOT**2
_END = re.compile(rb"(?:\A|[\r\n])[ \t]*\[END\]", re.IGNORECASE)
_WORD = re.compile(r'"([^"\n]*)"|(;.*)|[^\s;]+')
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_SECONDS = {"SEC": 1, "MIN": 60, "HOU": 3600, "DAY": 86400}


def read_sections(name: str, content: bytes, warnings: list[ProblemError]) -> tuple[Entry, Sections]:
    """Also gives the start of the file, for errors that have no other place."""
    # Some programs leave padding or binary data after the end.
    end = _END.search(content)
    source = decode(name, content[: end.end()] if end else content, warnings)
    sections: Sections = defaultdict(list)
    known, section = [*_READ.split(), *_IDLE.split(), "END"], ""
    idle = set(_IDLE.split())
    for row in re.finditer(r"[^\n]+", source.text):
        if section in idle and not row[0].lstrip().startswith("["):
            continue
        line = [
            Entry(source, word.start(), word.end(), word[0] if word[1] is None else word[1])
            for word in _WORD.finditer(source.text, row.start(), row.end())
            if word[2] is None
        ]
        if not line:
            continue
        first = str(line[0].text)
        if first.startswith("["):
            section = first.upper().removeprefix("[").removesuffix("]")
            if section not in known:
                raise line[0].error(f"unknown section {first}", suggest(section, known, "sections"))
            if section == "END":
                rest = content[end.end() :].decode("latin-1") if end else source.text[line[0].end :]
                if re.search(r"(?m)^\s*[\[\w]", rest, re.ASCII):
                    warnings.append(
                        line[0].error("the text after [END] is not read", "Move it up, or remove it.")
                    )
                break
        elif not section:
            fix = "An EPANET file begins with a heading such as [TITLE]. Start a comment with ';'."
            raise line[0].error("this text is outside any section", fix)
        elif section == "TANKS" and len(line) <= 3:
            sections["RESERVOIRS"].append(line)
        elif section == "DEMANDS" and first.upper().startswith("MULT") and _multiplies(line, sections):
            sections["OPTIONS"].append([replace(line[0], text="DEMAND"), *line])
        else:
            sections[section].append(line)
    return Entry(source, 0, 0), sections


def _multiplies(line: Line, sections: Sections) -> bool:
    return len(line) == 2 and all(junction[0].text != line[0].text for junction in sections["JUNCTIONS"])


def number(word: Entry, what: str, *, positive: bool = False) -> float:
    text = str(word.text)
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        fix = "Write it like 1250.5, with a decimal point, and put spaces between the columns."
        raise word.error(f"{what} must be a number, not '{text}'", fix)
    if positive and float(text) <= 0:
        raise word.error(f"{what} cannot be {text}", "It must be positive.")
    return float(text)


@dataclass
class Settings:
    """EPANET's defaults, until the file changes them."""

    flow: str = ""
    pressure: str = ""
    formula: str = "h-w"
    viscosity: float = 1.0
    density: float = 1.0
    multiplier: float = 1.0
    pattern: str = "1"
    pattern_start: int = 0
    pattern_step: int = 3600
    report_step: int = 0
    pressure_driven: bool = False
    places: dict[str, Entry] = field(default_factory=dict)
    """Where `pressure`, `formula` and `pressure_driven` were set."""


def read_settings(sections: Sections, warnings: list[ProblemError]) -> Settings:
    settings = Settings()
    for line in sections["OPTIONS"]:
        _read_option(settings, line)
    for line in sections["TIMES"]:
        words = [str(word.text).upper() for word in line]
        if len(line) > 2 and words[0].startswith("PATT") and words[1].startswith("STAR"):
            settings.pattern_start = _seconds(line[2:])
        elif len(line) > 2 and words[0].startswith("PATT"):
            settings.pattern_step = _seconds(line[2:]) or 3600
        elif len(line) > 2 and words[0].startswith("REPO") and words[1].startswith("TIME"):
            settings.report_step = _seconds(line[2:])
    # As in EPANET 2.2, the flow unit overrules a pressure unit of the other system. Feet and bars came later.
    usual, foreign = ("m", ["psi"]) if settings.flow in METRIC_FLOWS else ("psi", ["m", "kpa"])
    if settings.pressure in foreign:
        message = f"pressures are in {usual}, since EPANET 2.2 ignores this option with these flow units"
        fix = f"For {settings.pressure}, add 'units: {{pressure: {settings.pressure}}}' beside 'inp'."
        warnings.append(settings.places["pressure"].error(message, fix))
    if settings.pressure in ("", *foreign):
        settings.pressure = usual
    return settings


def _read_option(settings: Settings, line: Line) -> None:
    """As in EPANET, a keyword is known by its first letters."""
    key, second, value = str(line[0].text).upper(), str(line[min(1, len(line) - 1)].text).upper(), line[-1]
    if key.startswith(tuple(_OTHER_OPTIONS.split())) or (key.startswith("PRES") and second.startswith("EXP")):
        return
    if not key.startswith(("UNIT", "PRES", "HEADL", "VISC", "SPEC", "PATT", "DEMA")):
        raise line[0].error(f"unknown option '{line[0].text}'", "Check its spelling, or remove it.")
    if key.startswith("PATT"):
        settings.pattern = str(value.text) if len(line) > 1 else settings.pattern
    elif len(line) == 1:
        raise value.error(f"option '{value.text}' has no value", "Give one, or remove the line.")
    elif key.startswith("UNIT"):
        settings.flow = _choice(value, "flow unit", [*US_FLOWS, *METRIC_FLOWS, "si"]).replace("si", "lps")
    elif key.startswith("PRES"):
        word = _choice(value, "pressure unit", ["psi", "kpa", "meters", "feet", "bar"])
        settings.pressure = {"meters": "m", "feet": "ft"}.get(word, word)
        settings.places["pressure"] = value
    elif key.startswith("HEADL"):
        settings.formula = _choice(value, "head loss formula", ["h-w", "d-w", "c-m"])
        settings.places["formula"] = value
    elif key.startswith("VISC"):
        settings.viscosity = number(value, "the viscosity", positive=True)
    elif key.startswith("SPEC"):
        settings.density = number(value, "the specific gravity", positive=True)
    elif not second.startswith("MODEL"):
        settings.multiplier = number(value, "the demand multiplier")
    else:
        settings.pressure_driven = _choice(value, "demand model", ["dda", "pda"]) == "pda"
        settings.places["pressure_driven"] = value


def _choice(word: Entry, what: str, choices: list[str]) -> str:
    text = str(word.text).lower()
    if text not in choices:
        raise word.error(f"unknown {what} '{word.text}'", suggest(text, map(str.upper, choices), "choices"))
    return text


def _seconds(words: Line) -> int:
    """EPANET counts whole seconds."""
    parts, unit = str(words[0].text).split(":"), str(words[1].text).upper()[:3] if words[1:] else "HOU"
    if len(parts) <= 3 and all(re.fullmatch(r"\d{1,9}(\.\d*)?|\.\d+", part) for part in parts):
        amount = sum(float(part) / 60**at for at, part in enumerate(parts))
        if unit in _SECONDS:
            return round(amount * (3600 if parts[1:] else _SECONDS[unit]))
        if unit in ("AM", "PM") and amount < 13:
            return round(3600 * (amount % 12 + 12 * (unit == "PM")))
    raise words[0].error(f"'{words[0].text}' is not a time", "Write 1:30, 1.5, 90 MIN or 6:00 AM.")
