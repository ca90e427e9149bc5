"""Turn a search into a saved run, and a saved run into the start of a search."""

import sys
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, fields, replace
from typing import Any

import lspcli
from lspcli.evaluation import Problem
from lspcli.model.errors import ProblemError
from lspcli.model.options import CLASSIC_ONLY, Options, settle_options
from lspcli.model.result import Result
from lspcli.runs import Misfit, Origin, Outline, PackedState, SavedRun, pack, unpack
from lspcli.solvers import State
from lspcli.studies.carry import promising, started_from
from lspcli.studies.front_result import unfinished
from lspcli.studies.outcome import summarise
from lspcli.studies.search import Checkpoint, Ending, beginning
from lspcli.studies.search_space import searched

_CARRIED = 20
_STATE_HOMES = ("lspcli.solvers.", "lspcli.evaluation.", "lspcli.verify.", "lspcli.studies.search")
# What a search has found or drawn so far depends on these.
_FOUNDATIONS = ("method", "seed", "feasibility", "eliminate")


@dataclass(frozen=True)
class Plan:
    """A search that is about to run. `flags` are the options that the user gave, now or before."""

    problem: Problem
    origin: Origin
    options: Options
    flags: dict[str, Any]
    start: Checkpoint
    notes: tuple[str, ...] = ()

    @classmethod
    def fresh(cls, problem: Problem, origin: Origin, flags: Mapping[str, Any]) -> "Plan":
        options = settle_options(problem.solver, flags)
        return cls(problem, origin, options, dict(flags), beginning(problem, options))

    def so_far(self, checkpoint: Checkpoint) -> SavedRun:
        """The run as it would stand if it were killed now."""
        state = checkpoint.state.copy().restored(searched(self.problem, self.options)[1])
        result = summarise(self.problem, self.options, state, "interrupted", checkpoint.seconds)
        if self.problem.goals:
            result = unfinished(self.problem, self.options, result)
        return self._saved(result, "interrupted", checkpoint)

    def ended(self, ending: Ending) -> SavedRun:
        checkpoint = ending.checkpoint
        if ending.stopped == "max_evals" and self.options.method == "auto":
            # This method fits its steps to its budget, so no run with a larger one would retrace them.
            # Then nothing is gained by forgetting the unfinished step's best design and its cost.
            checkpoint = checkpoint._replace(
                state=replace(
                    checkpoint.state, tally=copy(ending.state.tally), record=copy(ending.state.record)
                )
            )
        return self._saved(ending.result, ending.stopped, checkpoint)

    def _saved(self, result: Result, stopped: str, checkpoint: Checkpoint) -> SavedRun:
        raw = bytearray()
        tree = pack(checkpoint._replace(state=replace(checkpoint.state, history=(), snapshots=())), raw)
        state = PackedState(lspcli.__version__, [len(checkpoint.state.history), tree], bytes(raw))
        return SavedRun(
            self.origin, Outline.of(self.problem), self.options, self.flags, result, stopped, state
        )


def resumed(saved: SavedRun, problem: Problem, origin: Origin, given: Mapping[str, Any]) -> Plan:
    """Go on with `saved`, or where that cannot be, begin again from its designs."""
    before, flags, notes = _chosen(saved.options), dict(saved.flags), []
    if saved.stopped in ("max_evals", "max_time") and saved.stopped not in given:
        before.pop(saved.stopped, None)
        flags.pop(saved.stopped, None)
        notes.append(f"Going on without the --{saved.stopped.replace('_', '-')} that stopped the run.")
    same = list(origin.files.values()) == list(saved.origin.files.values())
    same &= origin.settings == saved.origin.settings
    if not same:
        before = {**problem.solver, **flags}
    options = settle_options(before, given)
    flags = {
        k: v for k, v in {**flags, **given}.items() if options.method == "classic" or k not in CLASSIC_ONLY
    }

    changed = [name for name in _FOUNDATIONS if getattr(options, name) != getattr(saved.options, name)]
    start = _checkpoint(saved) if same and not changed and not problem.goals else None
    if start is None:
        reason = "The search's state was saved by another release of lsp"
        if problem.goals:
            reason = "A trade-off is saved as its designs"
        if changed or not same:
            reason = f"--{changed[0]} has changed" if same else "The problem has changed since it was saved"
        notes.append(f"{reason}, so the search starts again from the saved designs, evaluated afresh.")
        problem = started_from(problem, promising(saved.result, _CARRIED))
        start = beginning(problem, options)
    elif options.max_evals and options.max_evals < (used := start.state.tally.evaluations):
        message = f"the saved run has already used {used:,} evaluations, and --max-evals counts those too"
        raise ProblemError(message, "Give a larger limit.")
    return Plan(problem, origin, options, flags, start, tuple(notes))


def _chosen(options: Options) -> dict[str, Any]:
    values = ((each, getattr(options, each.name)) for each in fields(options))
    chosen = {each.name: value for each, value in values if value != each.default}
    return {k: v for k, v in chosen.items() if options.method == "classic" or k not in CLASSIC_ONLY}


def _checkpoint(saved: SavedRun) -> Checkpoint | None:
    if saved.state is None or saved.state.release != lspcli.__version__:
        return None
    try:
        iterations, tree = saved.state.tree
        state, seconds = unpack(tree, saved.state.raw, _search_record)
        if not isinstance(state, State):
            return None
        state.history = tuple(saved.result.history[:iterations])
        state.snapshots = saved.result._snapshots[:iterations]
        return Checkpoint(state, float(seconds))
    except (Misfit, ValueError, TypeError, LookupError, ArithmeticError, RecursionError):
        return None


def _search_record(module: str, name: str) -> Any:
    """Only a class of the search itself, from a module that is already loaded."""
    found = getattr(sys.modules.get(module), name, None) if str(module).startswith(_STATE_HOMES) else None
    return found if getattr(found, "__module__", None) == module else None
