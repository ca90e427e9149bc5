"""An EPANET input file as sections of lines of words, and the options that it sets."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass

from lspcli.model.errors import ProblemError, suggest
from lspcli.readers.analyses.units import METRIC_FLOWS, US_FLOWS
from lspcli.readers.entries import Entry
from lspcli.readers.source import Source

Line = list[Entry]
Sections = dict[str, list[Line]]

_READ = "JUNCTIONS RESERVOIRS PIPES DEMANDS STATUS PATTERNS OPTIONS TIMES"
# Nothing in these bears on the flows in a network of pipes alone.
_IDLE = (
    "TITLE TAGS CURVES ENERGY QUALITY SOURCES REACTIONS MIXING REPORT COORDINATES VERTICES LABELS BACKDROP"
)
_ELSEWHERE = "Remove it, or run EPANET itself as a 'python' or 'command' analysis."
_REFUSED = {
    "TANKS": ("tank '{0}'", "For one instant, list it under [RESERVOIRS] with its water level as the head."),
    "PUMPS": ("pump '{0}'", _ELSEWHERE),
    "VALVES": ("valve '{0}'", _ELSEWHERE),
    "CONTROLS": ("the control on link '{1}'", _ELSEWHERE),
    "RULES": ("rule '{1}'", _ELSEWHERE),
    "EMITTERS": ("the emitter at junction '{0}'", _ELSEWHERE),
    "LEAKAGE": ("leakage from pipe '{0}'", _ELSEWHERE),
    "ROUGHNESS": ("the old-style roughness of pipe '{0}'", "Give it under [PIPES]."),
}
_IDLE_OPTIONS = (
    "HYDR QUAL DIFF TRIA ACCU HEADE FLOW UNBA MINI REQU EMIT TOLE MAP CHEC MAXC DAMP BACK VERI SEGM"
)
_WORD = re.compile(r'"([^"\n]*)"|(;.*)|[^\s;]+')
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_SECONDS = {"SEC": 1, "MIN": 60, "HOU": 3600, "DAY": 86400}


def unmodelled(word: Entry, what: str, fix: str = _ELSEWHERE) -> ProblemError:
    return word.error(f"the pipes analysis does not model {what}", fix)


def read_sections(source: Source, warnings: list[ProblemError]) -> Sections:
    sections: Sections = defaultdict(list)
    known, section = [*_READ.split(), *_IDLE.split(), *_REFUSED, "END"], ""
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
        if section == "END":
            warnings.append(line[0].error("the text after [END] is not read", "Move it up, or remove it."))
            break
        if first.startswith("["):
            section = first.upper().removeprefix("[").removesuffix("]")
            if section not in known:
                raise line[0].error(f"unknown section {first}", suggest(section, known, "sections"))
        elif not section:
            fix = "An EPANET file begins with a heading such as [TITLE]. Start a comment with ';'."
            raise line[0].error("this text is outside any section", fix)
        elif section in _REFUSED:
            what, fix = _REFUSED[section]
            raise unmodelled(line[0], what.format(first, line[min(1, len(line) - 1)].text), fix)
        else:
            sections[section].append(line)
    return sections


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
    darcy: bool = False
    viscosity: float = 1.0
    density: float = 1.0
    multiplier: float = 1.0
    pattern: str = "1"
    pattern_start: float = 0.0
    pattern_step: float = 3600.0


def read_settings(sections: Sections) -> Settings:
    settings = Settings()
    for line in sections["OPTIONS"]:
        _read_option(settings, line)
    for line in sections["TIMES"]:
        words = [str(word.text).upper() for word in line]
        if len(line) > 2 and words[0].startswith("PATT") and words[1].startswith("STAR"):
            settings.pattern_start = _seconds(line[2:])
        elif len(line) > 2 and words[0].startswith("PATT"):
            settings.pattern_step = _seconds(line[2:]) or 3600.0
    return settings


def _read_option(settings: Settings, line: Line) -> None:
    """As in EPANET, a keyword is known by its first letters."""
    key, second, value = str(line[0].text).upper(), str(line[min(1, len(line) - 1)].text).upper(), line[-1]
    if key.startswith(tuple(_IDLE_OPTIONS.split())) or (key.startswith("PRES") and second.startswith("EXP")):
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
    elif key.startswith("HEADL"):
        if second == "C-M":
            raise unmodelled(value, "the Chezy-Manning formula", "Use H-W or D-W, with roughnesses to match.")
        settings.darcy = _choice(value, "head loss formula", ["h-w", "d-w"]) == "d-w"
    elif key.startswith("VISC"):
        settings.viscosity = number(value, "the viscosity", positive=True)
    elif key.startswith("SPEC"):
        settings.density = number(value, "the specific gravity", positive=True)
    elif not second.startswith("MODEL"):
        settings.multiplier = number(value, "the demand multiplier")
    elif _choice(value, "demand model", ["dda", "pda"]) == "pda":
        raise unmodelled(value, "pressure-driven demands", "Set the demand model to DDA.")


def _choice(word: Entry, what: str, choices: list[str]) -> str:
    text = str(word.text).lower()
    if text not in choices:
        raise word.error(f"unknown {what} '{word.text}'", suggest(text, map(str.upper, choices), "choices"))
    return text


def _seconds(words: Line) -> float:
    parts, unit = str(words[0].text).split(":"), str(words[1].text).upper()[:3] if words[1:] else "HOU"
    if (
        len(parts) > 3
        or unit not in _SECONDS
        or not all(re.fullmatch(r"\d{1,9}(\.\d*)?", part) for part in parts)
    ):
        raise words[0].error(f"'{words[0].text}' is not a time", "Write 1:30, 1.5 or 90 MIN.")
    amount = sum(float(part) / 60**at for at, part in enumerate(parts))
    # EPANET counts whole seconds.
    return round(amount * (3600 if parts[1:] else _SECONDS[unit]))
