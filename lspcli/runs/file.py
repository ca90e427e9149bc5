"""The file of a saved run: a ZIP archive of JSON and raw numbers, whose checksums show any damage.

`run.json`, `files/`, `sets.bin` and any `cuboids.bin` are the format, which every later release reads.
`state.json` and `state.bin` are one release's own.
"""

import io
import json
import zipfile
import zlib
from dataclasses import fields, is_dataclass, replace
from typing import Any, BinaryIO

import numpy as np

from lspcli.model.errors import ProblemError
from lspcli.model.labels import Layout
from lspcli.model.options import RULES, Options
from lspcli.model.result import Result, Snapshot, plain
from lspcli.model.variables import Space
from lspcli.runs.records import read_as
from lspcli.runs.run import Origin, Outline, PackedState, SavedRun

FORMAT = 1
MOST_SET_BYTES = 16_000_000
_MOST_BYTES = 2_000_000_000
_MARK = "lsp-run"
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(ValueError, TypeError, LookupError, ArithmeticError, AttributeError),
)


def to_bytes(run: SavedRun) -> bytes:
    sets = _thinned(run.result._snapshots)
    head = {
        _MARK: FORMAT,
        "files": list(run.origin.files),
        "set": run.origin.settings,
        "folder": run.origin.folder,
        "outline": _listed(run.outline),
        "options": plain(run.options),
        "flags": run.flags,
        "stopped": run.stopped,
        "result": run.result.to_dict(),
        "sets": [len(each) for each in sets],
    }
    members = {"run.json": json.dumps(head, allow_nan=False, default=np.generic.item).encode()}
    members |= {f"files/{number}": content for number, content in enumerate(run.origin.files.values())}
    members["sets.bin"] = b"".join(each.astype("<f8").tobytes() for each in sets)
    if any(each.cuboid is not None for each in run.result._snapshots):
        none = np.full((2, sets[0].shape[1] - 2), np.nan)
        cuboids = [none if each.cuboid is None else each.cuboid for each in run.result._snapshots]
        members["cuboids.bin"] = np.array(cuboids, "<f8").tobytes()
    if run.state:
        members["state.json"] = json.dumps([run.state.release, run.state.tree], allow_nan=False).encode()
        members["state.bin"] = run.state.raw
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            # The digits of a random sample do not compress.
            how = zipfile.ZIP_STORED if name.endswith(".bin") else zipfile.ZIP_DEFLATED
            archive.writestr(zipfile.ZipInfo(name), member, how, compresslevel=1)
    return content.getvalue()


def _listed(value: Any) -> Any:
    if is_dataclass(value):
        return {each.name: _listed(getattr(value, each.name)) for each in fields(value)}
    if isinstance(value, tuple):
        return [_listed(item) for item in value]
    return plain(value.tolist()) if isinstance(value, np.ndarray) else value


def _thinned(snapshots: tuple[Snapshot, ...]) -> list[np.ndarray]:
    """Each set as rows of a design, its cost and its violation. Every iteration keeps at least its best."""
    size = sum(each.x.nbytes + 2 * each.cost.nbytes for each in snapshots)
    share = min(1.0, MOST_SET_BYTES / max(size, 1))
    tables = []
    for each in snapshots:
        count = len(each.cost)
        rows = np.linspace(0, count - 1, min(count, max(1, int(count * share)))).round().astype(np.intp)
        tables.append(np.column_stack([each.x[rows], each.cost[rows], each.violation[rows]]))
    return tables


def from_file(file: BinaryIO, name: str) -> SavedRun:
    """Read and check a whole run. `name` is for messages."""
    stranger = ProblemError(f"'{name}' is not a saved run", "Make one with: lsp solve FILE --save RUN")
    start = file.read(64)
    if not start.startswith(b"PK\x03\x04"):
        raise stranger
    try:
        with zipfile.ZipFile(file) as archive:
            if "run.json" not in archive.namelist() and b"run.json" not in start:
                raise stranger
            if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
                raise ProblemError(f"'{name}' unpacks to more than the limit of {_MOST_BYTES // 10**9} GB")
            head = json.loads(archive.read("run.json"))
            if read_as(int, head[_MARK]) > FORMAT:
                message = (
                    f"'{name}' was saved by a newer lsp, in format {head[_MARK]}; this one reads {FORMAT}"
                )
                raise ProblemError(message, "Upgrade lsp to open it.")
            return _run(archive, head)
    except ProblemError:
        raise
    except _DAMAGE:
        fix = "Copy it again, as a binary file, or solve the problem afresh."
        raise ProblemError(f"the saved run '{name}' is damaged or cut off", fix) from None


def _run(archive: zipfile.ZipFile, head: dict[str, Any]) -> SavedRun:
    files = {key: archive.read(f"files/{at}") for at, key in enumerate(read_as(list[str], head["files"]))}
    outline = _reopened(read_as(Outline, head["outline"]))
    space, result = Space(outline.variables), read_as(Result, head["result"])
    counts = read_as(list[int], head["sets"])
    table = np.frombuffer(archive.read("sets.bin"), "<f8").reshape(sum(counts), space.size + 2)
    sets = np.split(table.astype(np.float64), np.cumsum(counts, dtype=np.intp))[:-1]
    snapshots = [Snapshot(each[:, :-2], each[:, -2], each[:, -1]) for each in sets]
    if "cuboids.bin" in archive.namelist():
        cuboids = np.frombuffer(archive.read("cuboids.bin"), "<f8").reshape(len(sets), 2, space.size)
        for at in np.flatnonzero(~np.isnan(cuboids).all(axis=(1, 2))):
            snapshots[at] = snapshots[at]._replace(cuboid=cuboids[at].astype(np.float64))
    result = replace(result, _snapshots=tuple(snapshots))
    _check(space, outline, result)
    state = None
    if "state.json" in archive.namelist():
        release, tree = json.loads(archive.read("state.json"))
        state = PackedState(release, tree, archive.read("state.bin"))
    return SavedRun(
        Origin(files, read_as(dict[str, str], head["set"]), read_as(str, head["folder"])),
        outline,
        Options(**_known(head["options"])),
        _known(head["flags"]),
        result,
        read_as(str, head["stopped"]),
        state,
    )


def _reopened(outline: Outline) -> Outline:
    """With infinities again, for the open bounds that JSON holds as `null`."""
    variables = (
        replace(
            v, low=np.where(np.isnan(v.low), -np.inf, v.low), high=np.where(np.isnan(v.high), np.inf, v.high)
        )
        for v in outline.variables
    )
    return replace(outline, variables=tuple(variables))


def _known(options: dict[str, Any]) -> dict[str, Any]:
    """Without any that a later release has dropped."""
    try:
        return {
            k: RULES[k].accept(k, value) for k, value in options.items() if k in RULES and value is not None
        }
    except ProblemError as error:
        raise ValueError(error.message) from None


def _check(space: Space, outline: Outline, result: Result) -> None:
    """That the parts describe one problem."""
    listed = [result.best, *result.optima, *result.local_optima, *result.acceptance_set.points]
    sizes = {variable.name: variable.shape for variable in space.variables}
    if (
        len(result._snapshots) != len(result.history)
        or [row.name for row in outline.rows] != [state.name for state in result.constraints]
        or any({k: np.shape(v) for k, v in each.x.items()} != sizes for each in listed)
        or not all(_fits(each, result.values.get(each.name)) for each in outline.lets + outline.outputs)
    ):
        raise ValueError("the parts of the run do not agree")


def _fits(layout: Layout, value: Any) -> bool:
    if value is None:
        return True
    parts = [value["real"], value["imag"]] if layout.complex else [value]
    return all(np.array(part, dtype=np.float64).shape == layout.shape for part in parts)
