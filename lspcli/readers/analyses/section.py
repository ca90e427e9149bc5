"""The `analyses` section. Each analysis is built when it is first used, so that it can use `let` values."""

from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from lspcli.graph import Node
from lspcli.language import Record, Value
from lspcli.model.errors import ProblemError, suggest
from lspcli.model.labels import Layout, Set
from lspcli.model.variables import Space
from lspcli.readers.analyses.code import read_code
from lspcli.readers.analyses.frame import read_frame
from lspcli.readers.analyses.ode import read_ode
from lspcli.readers.analyses.pipes import read_pipes
from lspcli.readers.analyses.recurrence import read_recurrence
from lspcli.readers.analyses.truss import read_truss
from lspcli.readers.entries import Entry, fold
from lspcli.readers.faults import AlreadyReported
from lspcli.readers.scope import Scope

_BUILT_IN = ("truss", "frame", "pipes", "recurrence", "ode")
KINDS = (*_BUILT_IN, "python", "command")
_EXAMPLE = 'sim: {python: "model.py:run", inputs: [x]}'


Fields = Mapping[str, Node | Callable[[], Node | Value]]


class _Outputs(Mapping[str, Callable[[], Value]]):
    """One analysis, as the fields of a record."""

    def __init__(self, scope: Scope, key: Entry, read: Callable[[], Fields]) -> None:
        self._scope, self._key, self._read = scope, key, read
        self._outcome: Fields | Exception | None = None
        self.name = str(key.text).strip()
        self.used: dict[str, Value] = {}

    def build(self) -> Fields:
        if self._outcome is None:
            key, builder = self._key, self._scope.builder
            fix = "Its inputs may use variables, 'let' values and other analyses."
            self._outcome = key.error(f"analysis '{key.text}' needs its own results", fix)
            # The first use may be inside a loop or a guard, which mean nothing to the analysis.
            outer = builder.names, builder.guarded
            builder.names, builder.guarded = ChainMap(builder.names.maps[-1]), 0
            try:
                with self._scope.reading(key, f"analysis '{key.text}'"):
                    self._outcome = self._read()
            except (ProblemError, AlreadyReported) as error:
                self._outcome = error
            finally:
                builder.names, builder.guarded = outer
        if isinstance(self._outcome, Exception):
            raise self._outcome
        return self._outcome

    def __getitem__(self, field: str) -> Callable[[], Value]:
        found = self.build()[field]

        def use() -> Value:
            value = found if isinstance(found, Node) else found()
            return self.used.setdefault(field, Value(value) if isinstance(value, Node) else value)

        return use

    def __iter__(self) -> Iterator[str]:
        return iter(self.build())

    def __len__(self) -> int:
        return len(self.build())


class Analyses:
    def __init__(self, scope: Scope, folder: Path, allow_code: bool, space: Space | None) -> None:
        self._scope, self._folder, self._allow_code, self._space = scope, folder, allow_code, space
        self._declared: list[_Outputs] = []
        self._files: list[str] = []
        self._times: dict[str, Set] = {}

    def declare(self, key: Entry, entry: Entry) -> None:
        scope, name = self._scope, self._scope.name(key)
        pairs = entry.named(f"analysis '{name}'", _EXAMPLE)
        kinds = [(word, value) for word, value in pairs if fold(str(word.text)) in KINDS]
        if not kinds:
            word = pairs[0][0] if pairs else entry
            raise word.error(
                f"analysis '{name}' is of no known kind", suggest(word.text or "", KINDS, "kinds")
            )
        if len(kinds) > 1:
            raise kinds[1][0].error(f"analysis '{name}' is of two kinds", "Give each its own name.")
        word, body = kinds[0]
        kind = fold(str(word.text))
        if kind in _BUILT_IN and (strays := [other for other, _ in pairs if other is not word]):
            raise strays[0].error(f"'{strays[0].text}' is outside '{kind}'", f"Indent it under '{kind}'.")
        if kind in ("python", "command") and not self._allow_code:
            fix = "If you trust this file, add --allow-code (in Python, allow_code=True)."
            raise word.error(f"analysis '{name}' runs code, which needs --allow-code", fix)

        def read() -> Fields:
            if kind == "truss":
                return read_truss(scope, name, body)
            if kind == "frame":
                return read_frame(scope, name, body)
            if kind == "pipes":
                return read_pipes(scope, name, body, self._files)
            if kind == "recurrence":
                return read_recurrence(scope, name, body, self._times)
            if kind == "ode":
                return read_ode(scope, name, body, self._times)
            if self._space is None:
                raise AlreadyReported
            return read_code(scope, name, kind, entry, self._folder, self._space, self._files)

        self._declared.append(_Outputs(scope, key, read))
        scope.names[name] = Record(self._declared[-1])

    def used(self) -> Iterator[tuple[Layout, Node]]:
        """The outputs that expressions use."""
        for outputs in self._declared:
            for field, value in outputs.used.items():
                axes = value.sets and (value.sets[0] or self._times.get(outputs.name), *value.sets[1:])
                yield Layout(f"{outputs.name}.{field}", value.shape, axes), value.node

    def finish(self) -> list[str]:
        """Check the analyses that nothing uses, and give the paths of the files that were read."""
        for outputs in self._declared:
            outputs.build()
        return list(dict.fromkeys(self._files))


def declare_analyses(
    scope: Scope, entry: Entry, folder: Path, allow_code: bool, space: Space | None
) -> Analyses:
    """Bind each analysis's name. The user's code is tried on designs of `space`, to learn its outputs."""
    analyses = Analyses(scope, folder, allow_code, space)
    for key, value in [] if entry.empty else entry.named("'analyses'", _EXAMPLE):
        analyses.declare(key, value)
    return analyses
