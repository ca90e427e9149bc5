"""A JSON Schema of problem files. It takes its keys from the readers, so a new key must be described here."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from lspcli.model.options import RULES, Rule
from lspcli.readers import fits, objective, sections, settings, tables, variables
from lspcli.readers.analyses import frame, ode, recurrence
from lspcli.readers.analyses import section as analyses
from lspcli.readers.durations import CLOCKS

Schema = dict[str, Any]

_TEXT: Schema = {"type": ["string", "number", "boolean", "null"]}
_FORMULA: Schema = {"type": ["string", "number"]}
_VALUE: Schema = {"$ref": "#/definitions/value"}
_BOUND: Schema = {"$ref": "#/definitions/bound"}
_TABLE: Schema = {"$ref": "#/definitions/table"}
_CONSTRAINTS: Schema = {"$ref": "#/definitions/constraints"}


def problem_schema() -> Schema:
    design = _mapping(_VALUE)
    goals = {
        "anyOf": [_FORMULA, _mapping(_FORMULA) | {"minProperties": 1, "maxProperties": objective.MOST_GOALS}]
    }
    parts = {
        "name": (_TEXT, "The name in results. The file's name by default."),
        "description": (_TEXT, "What the problem is."),
        "source": (_TEXT, "Where the problem comes from."),
        "data": (_TABLE, "A CSV or .xlsx file, or columns written here. Each column becomes a list."),
        "tables": (_mapping(_TABLE), "Several tables, each as under data. Use a column as name.column."),
        "sets": (_mapping(_VALUE), "Lists of labels, or a table's column, for over and for loops."),
        "constants": (
            _mapping(_VALUE),
            "Numbers, lists, values by label, or expressions of earlier constants.",
        ),
        "variables": (_mapping(_variable()), "What the search may change."),
        "analyses": (
            _mapping(_analysis()),
            "Structures, networks, changes in time and your own code, used as name.output.",
        ),
        "let": (_mapping(_VALUE), "Named expressions. Each may use those above it. f(x) is a function."),
        "minimize": (goals, "The expression to make smallest, or several by name to trade off."),
        "maximize": (goals, "The expression to make largest, or several by name to trade off."),
        "fit": (_fit(), "Minimize the deviations of a model from observations. A list of fits is their sum."),
        "constraints": (_CONSTRAINTS, "Comparisons that must hold: a list, or a mapping from names."),
        "start": ({"anyOf": [design, {"type": "array", "items": design}]}, "One or more known designs."),
        "solver": (_solver(), "Search options. The command line overrides them."),
        "expect": (_expect(design), "What `lsp bench` checks. The search never reads it."),
        "$schema": (_TEXT, "Where an editor finds this schema."),
    }
    stated = [{"anyOf": _requiring(["minimize", "maximize"])}, *_requiring(["fit"])]
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "lsp problem file",
        **_keyed(sections.KEYS, parts, sections.SYNONYMS),
        "required": ["variables"],
        "oneOf": [*stated, {"not": {"anyOf": stated}, "anyOf": _requiring(["constraints"])}],
        "definitions": {
            "value": _nested(["string", "number", "boolean"], _VALUE),
            "bound": _nested(["string", "number", "null"], _BOUND),
            "constraints": {
                "type": ["string", "array", "object", "null"],
                "items": _CONSTRAINTS,
                "additionalProperties": _CONSTRAINTS,
            },
            "table": _table(),
        },
    }


def _requiring(keys: Sequence[str]) -> list[Schema]:
    """A schema for each spelling of each of the top `keys`."""
    synonyms = [word for word, key in sections.SYNONYMS.items() if key in keys]
    spellings = dict.fromkeys([*keys, *synonyms, *(word.replace("_", " ") for word in synonyms)])
    return [{"required": [word]} for word in spellings]


def _keyed(
    keys: Iterable[str], parts: Mapping[str, tuple[Schema, str]], synonyms: Mapping[str, str] | None = None
) -> Schema:
    properties = {key: {**parts[key][0], "description": parts[key][1]} for key in keys}
    for word, key in (synonyms or {}).items():
        properties[word] = properties[word.replace("_", " ")] = properties[key]
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _nested(types: list[str], inner: Schema) -> Schema:
    """One value, a list of them, or a mapping from labels to them."""
    return {"type": [*types, "array", "object"], "items": inner, "additionalProperties": inner}


def _mapping(values: Schema) -> Schema:
    return {"type": ["object", "null"], "additionalProperties": values}


def _variable() -> Schema:
    parts = {
        "bounds": (
            _BOUND,
            "[low, high], or a pair for each element. An open end is inf or -inf; free opens both.",
        ),
        "min": (_BOUND, "The lower bound, in place of bounds. Without it there is none."),
        "max": (_BOUND, "The upper bound, in place of bounds. Without it there is none."),
        "initial": (_VALUE, "A value to start from, as under start."),
        "type": ({"enum": list(variables.TYPES)}, "A binary variable needs no bounds."),
        "choices": (_VALUE, "The allowed values."),
        "catalogue": (_TABLE, "A table from which one row is chosen. Use its columns as name.column."),
        "step": (_FORMULA, "The spacing of a grid that starts at the lower bound."),
        "scale": (
            {"enum": list(variables.SCALES)},
            "Use log for a positive value of many decades, or of unknown size.",
        ),
        "size": (_VALUE, "Makes a vector with this many elements, or a matrix of [rows, columns]."),
        "over": (_VALUE, "A set, or a list of sets. There is an element for each label."),
        "unit": (_TEXT, "A label for reports."),
        "description": (_TEXT, "A note for readers of the file."),
    }
    bounds = {"type": "array", "items": _BOUND, "minItems": 1}
    return {"anyOf": [bounds, {"type": "string"}, _keyed(variables.KEYS, parts, variables.SYNONYMS)]}


def _table() -> Schema:
    parts = {
        "file": ({"type": "string"}, "The path, from the folder of the problem file."),
        "sheet": (_TEXT, "The sheet of a workbook. The first by default."),
        "decimal": ({"enum": list(tables.MARKS)}, "The decimal mark, if the cells leave it in doubt."),
        "durations": ({"enum": list(CLOCKS)}, "What a cell such as 00:30 means."),
    }
    columns = {"type": "object", "additionalProperties": {"type": ["array", "string"]}}
    rows = {"type": "array", "items": {"type": "object"}}
    return {"anyOf": [{"type": "string"}, _keyed(tables.FILE_KEYS, parts), columns, rows]}


def _analysis() -> Schema:
    parts = {
        "for": ({"type": "string"}, "The counter and its values, as in k in range(24)."),
        "start": (_mapping(_VALUE), "Each state, with its first value."),
        "let": (_mapping(_VALUE), "Named expressions of the states."),
        "next": (_mapping(_VALUE), "Each state after a step, from the states before it."),
        "time": ({"type": "string"}, "The name of the time in the rates. It is t by default."),
        "from": (_FORMULA, "The time at the start. It is 0 by default."),
        "at": (_VALUE, "The times at which the states are wanted."),
        "rates": (_mapping(_VALUE), "Each state's derivative by time."),
        "tolerance": (_FORMULA, "The relative error allowed. It is 1e-8 by default."),
        "steps": (_FORMULA, "The most steps that one design may take. It is 2,000 by default."),
    }
    described = {
        "frame": _frame(),
        "recurrence": _keyed(recurrence.KEYS, parts, recurrence.SYNONYMS) | {"required": ["for", "next"]},
        "ode": _keyed(ode.KEYS, parts, ode.SYNONYMS) | {"required": ["rates"]},
    }
    return {
        "type": "object",
        "properties": {kind: described.get(kind, {}) for kind in analyses.KINDS},
        "oneOf": [{"required": [kind]} for kind in analyses.KINDS],
    }


def _frame() -> Schema:
    anything: Schema = {}
    parts = {
        "nodes": (anything, "Each node, with its [x, y]."),
        "members": (anything, "Each member, as [a, b] or as {from: a, to: b} with properties of its own."),
        "supports": (
            _mapping(anything),
            "Nodes that are fixed, pinned or on a roller, or held in x, y or r.",
        ),
        "loads": (anything, "A load case or a list of them: loads on nodes and on members, and gravity."),
        "hinges": (anything, "The nodes at which every member is hinged."),
        "area": (_VALUE, "For all members, or one for each."),
        "inertia": (_VALUE, "The second moment of area: for all members, or one for each."),
        "section_modulus": (_VALUE, "The inertia over the distance to the farthest fibre, for stresses."),
        "modulus": (_VALUE, "Young's modulus."),
        "density": (_VALUE, "For the mass and the members' own weight."),
    }
    capitals = {word.upper(): key for word, key in frame.SYNONYMS.items() if len(word) == 1}
    return _keyed(frame.KEYS, parts, frame.SYNONYMS | capitals)


def _fit() -> Schema:
    parts = {
        "observed": (_VALUE, "The measured values."),
        "model": (_VALUE, "The value that the model gives for each of them."),
        "norm": (_FORMULA, "The power of the deviations, 2 by default; or max for the largest."),
        "weights": (_VALUE, "A factor for each term."),
        "sigma": (_VALUE, "The known standard deviation of the readings: one for all, or one each."),
    }
    one = _keyed(fits.KEYS, parts) | {"required": ["observed", "model"]}
    return one | {"type": ["object", "array"], "items": one, "minItems": 1}


def _option(rule: Rule) -> Schema:
    if rule.numbers:
        return {"anyOf": [{"enum": list(rule.words)}, {"type": "integer", "minimum": rule.least}]}
    if rule.words:
        return {"enum": [*rule.words, *[True, False] * ("on" in rule.words)]}
    return _FORMULA | {"minimum": rule.least} | ({"maximum": rule.most} if rule.most < math.inf else {})


def _solver() -> Schema:
    flags = {name: name.replace("_", "-") for name in RULES}
    parts = {
        name: (_option(rule), f"As --{flags[name]} on the command line.") for name, rule in RULES.items()
    }
    return _keyed(RULES, parts, {flag: name for name, flag in flags.items() if flag != name})


def _expect(design: Schema) -> Schema:
    parts = {
        "status": ({"enum": list(settings.STATUSES)}, "How the run must end."),
        "objective": (_FORMULA, "The best known value."),
        "tolerance": (_FORMULA, "How much worse a run may be, as a share of max(1, |objective|)."),
        "optima": (_FORMULA, "How many distinct global optima must be found."),
        "x": (design, "One design that reaches the objective."),
    }
    return _keyed(settings.EXPECT_KEYS, parts)
