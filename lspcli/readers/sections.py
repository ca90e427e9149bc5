"""The sections of a problem file, read in the order in which they build on each other."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from lspcli.evaluation import Problem
from lspcli.graph import Formulation, Node, ancestry, defined_with
from lspcli.language import Record, Value
from lspcli.model.arrays import Floats
from lspcli.model.errors import suggest
from lspcli.model.problem import Expectation
from lspcli.model.variables import Space, Variable
from lspcli.readers.analyses.section import Analyses, declare_analyses
from lspcli.readers.columns import Column, Columns, loose
from lspcli.readers.constraints import Constraints, read_constraints
from lspcli.readers.definitions import Definitions
from lspcli.readers.designs import Pairs, argument, read_design, target
from lspcli.readers.entries import Entry, shorten
from lspcli.readers.gaps import Gaps
from lspcli.readers.labelled_tables import Table
from lspcli.readers.limits import MAX_VARIABLES
from lspcli.readers.objective import GOALS, needs_analysis, read_objective
from lspcli.readers.problem_files import STANDARD_INPUT
from lspcli.readers.scope import Scope, defined_name
from lspcli.readers.settings import read_expectation, read_solver, read_starts
from lspcli.readers.tables import read_table
from lspcli.readers.variables import read_variable

PROSE = ("name", "description", "source")
_FORMULAS = ("sets", "constants", "variables", "analyses", "let", *GOALS, "constraints")
KEYS = (*PROSE, "data", "tables", *_FORMULAS, "start", "solver", "expect", "$schema")
SYNONYMS = {
    "minimise": "minimize",
    "maximise": "maximize",
    "subject_to": "constraints",
    "s.t.": "constraints",
    "parameters": "constants",
}
_NAMING = {
    "tables": "warm: warm.csv",
    "sets": "plants: [Leeds, York]",
    "constants": "g: 9.81",
    "variables": "x: [0, 1]",
    "let": "area: L * W",
}


class Sections:
    """One reading of a file. Faults go on record in `scope.faults`, and reading goes on where it can."""

    def __init__(self, scope: Scope, root: Entry, settings: Mapping[str, Any]) -> None:
        self.scope, self.root = scope, replace(root, end=root.start)
        if root.empty:
            raise root.error("the file is empty", "Run 'lsp init' for an example to start from.")
        top = root.keyed("the file", "variables: {x: [0, 1]}", KEYS, SYNONYMS, scope.faults.add)
        self.top = {key: entry for key, entry in top.items() if not entry.empty or key in GOALS}
        self.settings = [argument("--set", str(name), value) for name, value in settings.items()]
        self.defined = Definitions(scope, self.settings)
        self.constants, self.named, self.lets = self.defined.constants, self.defined.named, self.defined.lets
        self.initials: list[tuple[Entry, Entry]] = []
        self.pairs: dict[str, Pairs] = dict.fromkeys(_NAMING, ())
        for section in filter(self.top.__contains__, _NAMING):
            with self.essential():
                self.pairs[section] = top[section].named(f"'{section}'", _NAMING[section], scope.faults.add)
        for section, pairs in self.pairs.items():
            scope.declare(section, (key for key, _ in pairs))

    @contextmanager
    def essential(self) -> Iterator[None]:
        """A fault in the block loses names, so unknown names are no further errors."""
        done = False
        with self.scope.faults.gather():
            yield
            done = True
        self.scope.incomplete |= not done

    def read(self, allow_code: bool) -> tuple[Problem, Expectation]:
        scope, top = self.scope, self.top
        prose = dict.fromkeys(PROSE, "")
        for word in filter(top.__contains__, PROSE):
            with scope.faults.gather():
                prose[word] = top[word].prose(f"'{word}'")
        self.check_settings()
        self.read_data()
        self.defined.read_sets_and_constants(self.pairs["sets"], self.pairs["constants"])
        variables, catalogues = self.read_variables()
        declared = Space(variables) if variables else None
        space = self.pin(declared) if declared else None
        design = self.bind(space, catalogues) if space else None

        analyses: Analyses | None = None
        if "analyses" in top:
            with self.essential():
                analyses = declare_analyses(scope, top["analyses"], scope.folder, allow_code, space)
        self.defined.read_lets(self.pairs["let"])
        with scope.faults.gather():
            lets = {defined_name(key): entry for key, entry in self.pairs["let"]} | self.output_times()
            sense, objective, fits, goals = read_objective(scope, self.root, top, lets, self.named)
        constraints = read_constraints(scope, top["constraints"]) if "constraints" in top else Constraints()

        expectation = Expectation()
        altered = any(target(key) in self.constants for key, _ in self.settings)
        whole = declared if len(variables) == len(self.pairs["variables"]) else None
        with scope.faults.gather():
            solver = read_solver(scope, top["solver"]) if "solver" in top else {}
        with scope.faults.gather():
            starts = read_starts(scope, top.get("start"), self.initials, whole, altered) if whole else []
        with scope.faults.gather():
            if "expect" in top:
                expectation = read_expectation(scope, top["expect"], whole, altered)
        scope.faults.check()
        inputs = analyses.finish() if analyses else []
        assert space and design

        cost = objective if sense == "minimize" else scope.graph.apply("neg", objective)
        sides = [side for each in constraints.comparisons for side in (each.lesser, each.greater)]
        others = [self.named[goal.label] for goal in goals[1:]]
        self.warn_of_unused(space, design, [cost, *others, *sides])
        cost = defined_with(scope.graph, cost, [node for node in others if needs_analysis(node)])
        outputs = list(analyses.used()) if analyses else []
        named = self.named | constraints.named | {layout.name: node for layout, node in outputs}
        formulation = Formulation(scope.graph, space, design, cost, tuple(constraints.comparisons), named)
        with scope.reading(self.root, "the problem"):
            problem = Problem.of(
                formulation, starts=np.where(space.free, np.reshape(starts, (-1, space.size)), space.low)
            )
        stem = "problem" if scope.files.name == STANDARD_INPUT else Path(scope.files.name).stem
        problem = replace(
            problem,
            name=shorten(prose["name"], 200) or stem,
            description=prose["description"],
            source=prose["source"],
            sense=sense,
            rows=tuple(constraints.rows),
            solver=solver,
            inputs=tuple(dict.fromkeys([*scope.files.paths, *inputs])),
            fits=fits,
            goals=goals,
            only_constraints=top.keys().isdisjoint(GOALS),
            lets=self.lets,
            outputs={layout.name: layout for layout, _ in outputs},
            blocks=tuple(constraints.blocks),
        )
        return problem, expectation

    def output_times(self) -> dict[str, Entry]:
        """The `at` of each analysis that has one, against which a fit of its outputs is drawn."""
        analyses = self.top["analyses"].pairs or [] if "analyses" in self.top else []
        return {
            defined_name(name): entry
            for name, analysis in analyses
            for _, kind in analysis.pairs or []
            for key, entry in kind.pairs or []
            if key.text in ("at", "times")
        }

    def check_settings(self) -> None:
        constants, variables = (
            [str(key.text).strip() for key, _ in self.pairs[section]]
            for section in ("constants", "variables")
        )
        for key, _ in self.settings:
            if target(key) not in constants + variables and not self.scope.incomplete:
                message = f"'{shorten(str(key.text))}' is neither a constant nor a variable"
                fix = suggest(str(key.text), constants + variables, "constants and variables")
                self.scope.faults.add(key.error(message, fix))

    def read_data(self) -> None:
        scope = self.scope
        formulas = (self.top[key] for key in _FORMULAS if key in self.top)
        text = " ".join(text for entry in formulas for text in entry.texts())
        scope.words = set(map(loose, set(re.findall(r"(?<!\w)[^\W\d]\w*", text))))
        if "data" in self.top:
            with self.essential():
                scope.data = self.table("", self.top["data"])
        for key, entry in self.pairs["tables"]:
            with scope.defining(key):
                name = scope.name(key)
                self.defined.table(name, self.table(name, entry))

    def table(self, name: str, entry: Entry) -> Table:
        columns = read_table(self.scope, entry, f"table '{name}'" if name else "'data'")
        kept = Gaps(self.scope, self.top).leave_out(columns, name)
        return Table(self.scope, name, self.scope.between.table(kept) if self.scope.between else kept)

    def read_variables(self) -> tuple[list[Variable], dict[str, Sequence[Column]]]:
        scope, variables, catalogues, size = self.scope, [], {}, 0
        if not self.pairs["variables"] and not (scope.incomplete and "variables" in self.top):
            fix = "Add a 'variables' section, with a line such as x: [0, 1]."
            scope.faults.add(self.root.error("the file has no variables", fix))
            scope.incomplete = True
        failed = []
        for key, entry in self.pairs["variables"]:
            failed.append(key)
            with scope.faults.gather():
                name = scope.name(key)
                variable, catalogues[name], initial = read_variable(scope, name, entry)
                if (size := size + variable.size) > MAX_VARIABLES:
                    raise key.error(f"more than the limit of {MAX_VARIABLES:,} variables", "Use fewer.")
                variables.append(variable)
                if initial:
                    self.initials.append((key, initial))
                failed.pop()
        for key in failed:
            scope.abandon(key)
        return variables, catalogues

    def pin(self, space: Space) -> Space:
        pins = [pair for pair in self.settings if target(pair[0]) in space.slices]
        if not pins:
            return space
        x = np.full(space.size, np.nan)
        with self.scope.faults.gather():
            x = read_design(self.scope, space, pins, "--set")
        low, high = (np.where(np.isnan(x), bound, x) for bound in (space.low, space.high))
        places = space.slices
        return Space(
            [replace(v, low=low[places[v.name]], high=high[places[v.name]]) for v in space.variables]
        )

    def bind(self, space: Space, catalogues: Mapping[str, Sequence[Column]]) -> Node:
        """The design as an input of the graph, with a name for each variable's part of it."""
        graph = self.scope.graph
        design = graph.input(space.continuous)
        positions = design.positions()

        def look_up(rows: Value, column: Floats) -> Value:
            return replace(rows, node=graph.make("lookup", [graph.constant(column), rows.node], rows.shape))

        for variable in space.variables:
            places = positions[space.slices[variable.name]]
            value = Value(graph.take(design, places.reshape(variable.shape)), variable.over)
            columns = catalogues[variable.name]
            self.scope.names[variable.name] = (
                Record(Columns(columns, partial(look_up, value))) if columns else value
            )
        return design

    def warn_of_unused(self, space: Space, design: Node, outputs: list[Node]) -> None:
        used = np.full(space.size, design in outputs)
        for node in ancestry(outputs):
            if design in node.args:
                used[node.detail if node.op == "take" else slice(None)] = True
        for variable, (key, _) in zip(space.variables, self.pairs["variables"], strict=True):
            idle = (~used & space.free)[space.slices[variable.name]]
            if idle.any():
                which = (
                    variable.name if idle.all() else shorten(", ".join(np.compress(idle, variable.columns)))
                )
                fix = (
                    "Use it, or remove it." if idle.all() else "Indices start at 0. Check them, and the size."
                )
                if variable.over and not idle.all():
                    fix = "Check the loops. To rule these out, add a constraint that they are 0."
                message = f"unused variable: the objective and the constraints do not depend on {which}"
                self.scope.warnings.append(key.error(message, fix))
