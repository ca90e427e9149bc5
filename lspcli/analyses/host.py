"""Runs the user's code. This happens in a child process, which the code may crash, block or print from."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import IO, Any

import numpy as np

from lspcli.analyses.code import Answer, Code, Failure, Unusable
from lspcli.model.arrays import Floats
from lspcli.model.errors import suggest
from lspcli.workers import cleanup, how_ended

_LONGEST_TEXT = 300
# An answer is looked for this far from the end of what a command prints.
_LONGEST_ANSWER = 50 * 10**6

_hosted: list[tuple[Code, Callable[..., Any]]] = []


class _Failed(Exception):
    """(kind, text)"""


def prepare(code: Code) -> None:
    folder = Path(code.folder)
    if not folder.is_dir() or not all((folder / name).is_file() for name in code.files):
        folder = _unpack(code.files)
    os.chdir(folder)
    _hosted.append((code, _find_command(code.command) if code.command else _import_function(code)))


def answer(points: Floats) -> list[Answer] | Failure:
    """One call of the code, for one point or for a batch."""
    code, function = _hosted[0]
    arguments = code.arguments(points)
    if not code.batch:
        arguments = {name: rows[0] if rows.ndim > 1 else rows[0].item() for name, rows in arguments.items()}
    try:
        outputs = _numbers(function(**arguments))
        if not code.batch:
            return [outputs]
        # Anything of another length, such as a count of iterations, is not a value of the points.
        outputs = {name: rows for name, rows in outputs.items() if rows.shape[:1] == (len(points),)}
        if not outputs:
            raise _Failed("rows", "with 'batch', each output needs one row for each point")
        return [{name: np.asarray(rows[at]) for name, rows in outputs.items()} for at in range(len(points))]
    except _Failed as failed:
        return Failure(*failed.args)
    except BaseException as error:
        return _explain(error, code)


def _unpack(files: Mapping[str, bytes]) -> Path:
    depth = max((Path(name).parts.count("..") for name in files), default=0)
    root = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="lsp-", ignore_cleanup_errors=True))
    folder = Path(root, *["problem"] * depth)
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
        (folder / name).chmod(0o700)
    return folder


def _import_function(code: Code) -> Callable[..., Any]:
    name, source = next(iter(code.files.items()))
    path = Path(name).absolute()
    module = ModuleType(path.stem if path.stem not in sys.modules else f"{path.stem}_analysis")
    module.__file__, sys.modules[module.__name__], sys.argv = str(path), module, [name]
    sys.path.insert(0, str(path.parent))
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except BaseException as error:
        fix = f"It must load without error in {sys.executable}."
        raise Unusable(f"cannot import {name}: {_explain(error, code).text}", fix) from None
    functions = {key: value for key, value in vars(module).items() if callable(value)}
    if code.function not in functions:
        raise Unusable(
            f"{name} has no function '{code.function}'", suggest(code.function, functions, "functions")
        )
    return functions[code.function]


def _explain(error: BaseException, code: Code) -> Failure:
    """The exception, and the last line of the user's own files that it passed."""
    own = {Path(name).name for name in code.files}
    frames = [each for each in traceback.extract_tb(error.__traceback__) if Path(each.filename).name in own]
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    kind, said = type(error).__name__, _short(str(error))
    return Failure(kind + where, f"{kind}{': ' if said else ''}{said}{where}")


def _short(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "..."


def _numbers(result: object) -> dict[str, Floats]:
    """The outputs that are numbers or tables of numbers. Others, such as a status text, are passed over."""
    outputs = {}
    for name, value in result.items() if isinstance(result, Mapping) else [("value", result)]:
        with suppress(TypeError, ValueError, OverflowError):
            array = np.asarray(value)
            if array.dtype.kind in "biufO" and array.size:
                outputs[str(name)] = array.astype(np.float64)
    if result is None or not outputs:
        raise _Failed("no numbers", f"its answer holds no numbers: {_short(repr(result))}")
    return outputs


def _find_command(command: tuple[str, ...]) -> Callable[..., Any]:
    program = shutil.which(command[0])
    if program is None:
        there = Path(command[0]).is_file()
        fix = "No shell is used: give a path from the problem file's folder, or a program on the PATH."
        if there:
            fix = f"Write it as ./{Path(command[0])}, and make it executable with chmod +x."
        raise Unusable(f"cannot run '{command[0]}': {'it is not a command' if there else 'not found'}", fix)
    return lambda **arguments: _run_command([program, *command[1:]], arguments)


def _run_command(command: list[str], arguments: dict[str, Any]) -> object:
    request = json.dumps(arguments, default=np.ndarray.tolist).encode() + b"\n"
    # Files, because a pipe would stay open for as long as anything that the command left running.
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as log:
        try:
            status = subprocess.run(command, input=request, stdout=out, stderr=log, check=False).returncode
        except OSError as error:
            raise _Failed("start", f"cannot run '{command[0]}': {error.strerror}") from None
        if status:
            last = (_tail(log, 4096).strip() or _tail(out, 4096).strip()).rpartition("\n")[2]
            how = how_ended(status)
            raise _Failed(how, f"it ended with {how}{': ' if last else ''}{_short(last)}")
        return _last_object(_tail(out, _LONGEST_ANSWER))


def _tail(file: IO[bytes], size: int) -> str:
    file.seek(max(0, file.seek(0, os.SEEK_END) - size))
    return file.read().decode("utf-8-sig", errors="replace")


def _last_object(text: str) -> object:
    """The last JSON object that starts a line. Solvers print banners and logs around their answers."""
    found, end = None, 0
    for match in re.finditer(r"^[ \t]*(?=\{)", text, re.MULTILINE):
        if match.end() >= end:
            with suppress(ValueError, RecursionError):
                found, end = json.JSONDecoder().raw_decode(text, match.end())
    if found is None:
        shown = f"'{_short(text[-_LONGEST_TEXT:])}'" if text.strip() else "nothing"
        raise _Failed("unreadable", f"it printed no JSON object, but {shown}")
    return found
