"""The units of a pipe network."""

from dataclasses import dataclass, replace

from lspcli.model.errors import suggest
from lspcli.readers.entries import Entry

FOOT = 0.3048
_GALLON, _DAY = 3.785411784e-3, 86400
LENGTHS = {"m": 1.0, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "in": 0.0254, "ft": FOOT, "millifeet": FOOT / 1000}
# In metres of water, which weighs what it does in EPANET.
_PSI = FOOT / 0.4333
_PRESSURES = {"m": 1.0, "ft": FOOT, "psi": _PSI, "kpa": _PSI / 6.894757, "bar": _PSI / 0.06894757}
US_FLOWS = {
    "cfs": FOOT**3,
    "gpm": _GALLON / 60,
    "mgd": 1e6 * _GALLON / _DAY,
    "imgd": 4546.09 / _DAY,
    "afd": 43560 * FOOT**3 / _DAY,
}
METRIC_FLOWS = {
    "lps": 1e-3,
    "lpm": 1e-3 / 60,
    "mld": 1e3 / _DAY,
    "cms": 1.0,
    "cmh": 1 / 3600,
    "cmd": 1 / _DAY,
}
_SPELLED = {"m3/s": "cms", "m3/h": "cmh", "m3/d": "cmd", "l/s": "lps", "l/min": "lpm", "ft3/s": "cfs"}
FLOWS = {
    **{word: (US_FLOWS | METRIC_FLOWS)[code] for word, code in _SPELLED.items()},
    **US_FLOWS,
    **METRIC_FLOWS,
}


@dataclass(frozen=True)
class Units:
    """The size of each unit in SI. Elevations and heads are lengths; `roughness` is Darcy-Weisbach's."""

    flow: float = 1.0
    length: float = 1.0
    diameter: float = 1.0
    roughness: float = 1.0
    pressure: float | None = None
    """In metres of the liquid; `None` for the unit of length."""


def read_units(entry: Entry, units: Units, density: float) -> Units:
    """`units`, changed as `entry` says. `density` is the liquid's, relative to water."""
    tables = {"flow": FLOWS, "length": LENGTHS, "diameter": LENGTHS, "roughness": LENGTHS}
    tables["pressure"] = pressures(density)
    for key, value in entry.keyed("'units'", "units: {flow: m3/h, diameter: mm}", tables).items():
        word = (
            value.word(f"the unit of {key}", "m").lower().replace("³", "3").replace("^", "").replace(" ", "")
        )
        if word not in tables[key]:
            raise value.error(f"unknown unit of {key} '{value.text}'", suggest(word, tables[key], "units"))
        units = replace(units, **{key: tables[key][word]})
    return units


def pressures(density: float) -> dict[str, float]:
    return {word: size / density for word, size in _PRESSURES.items()}
