"""A `python` or `command` analysis in the `analyses` section."""

import math
import os
import re
import shlex
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from lspcli.analyses import PROBES, Code, Input, Simulator
from lspcli.evaluation import Program
from lspcli.graph import Node, ancestry
from lspcli.language import NAME
from lspcli.model.variables import Space
from lspcli.readers.analyses.parts import Keys, required
from lspcli.readers.entries import Entry
from lspcli.readers.scope import Scope

_BATCH = 64
_LONGEST_TIMEOUT = 1e6
_INPUTS = "inputs: [x, n]"


def read_code(
    scope: Scope, name: str, kind: str, entry: Entry, folder: Path, space: Space, paths: list[str]
) -> dict[str, Callable[[], Node]]:
    """Read the analysis, and run it until one answer shows what its outputs are."""
    what, graph = f"analysis '{name}'", scope.graph
    allowed = (kind, "inputs", "timeout", "files", *(["batch"] if kind == "python" else []))
    keys = entry.keyed(what, _INPUTS, allowed, {"input": "inputs"})
    nodes = _read_inputs(scope, required(keys, "inputs", entry, what, _INPUTS), what)
    file, function = _read_function(keys[kind]) if kind == "python" else ("", "")
    wanted = [(keys[kind], file)] if file else []
    for item in (keys["files"].items or [keys["files"]]) if "files" in keys else []:
        wanted.append((item, item.word("a file", "files: [mesh.dat]")))
    paths += [str(folder / path) for _, path in wanted]
    folder = folder.absolute()
    code = Code(
        str(folder),
        {_relative(path, folder): scope.read_file(place, path) for place, path in wanted},
        tuple(Input(key, node.shape, _whole(node, space)) for key, node in nodes.items()),
        function,
        _read_command(keys[kind]) if kind == "command" else (),
        _read_batch(scope, keys),
        _read_timeout(scope, keys),
    )
    simulator, args = Simulator(name, keys[kind].location, code), list(nodes.values())
    designs = [node for node in ancestry(args) if node.op == "input"]
    program = Program(designs or [graph.input(space.continuous)], args)
    for design in space.survey(PROBES):
        if simulator.probe(program(design[None])[0]):
            break
    result = graph.make("call", args, (simulator.size,), simulator)

    def output(key: str, first: int) -> Node:
        simulator.used.add(key)
        shape = simulator.shapes[key]
        return graph.take(result, first + np.arange(math.prod(shape)).reshape(shape))

    firsts = np.cumsum([1, *map(math.prod, simulator.shapes.values())]).tolist()
    return {key: partial(output, key, first) for key, first in zip(simulator.shapes, firsts, strict=False)}


def _relative(path: str, folder: Path) -> str:
    return Path(os.path.relpath(folder / path.replace("\\", "/"), folder)).as_posix()


def _read_inputs(scope: Scope, entry: Entry, what: str) -> dict[str, Node]:
    pairs = (
        entry.named("'inputs'", _INPUTS) if entry.pairs else [(each, each) for each in entry.items or [entry]]
    )
    nodes = {}
    for key, value in pairs:
        name = key.word("an input", _INPUTS)
        if not re.fullmatch(NAME, name):
            raise key.error(
                f"the input '{name}' needs a name", "Write a mapping: inputs: {area: L * W, n: n}"
            )
        if name in nodes:
            raise key.error(f"the input '{name}' is given twice", "Remove one of them.")
        nodes[name] = scope.value(value, f"the inputs of {what}")
    return nodes


def _whole(node: Node, space: Space) -> bool:
    """Whether the code gets integers: for variables that results show so, and for a lone whole constant."""
    if node.constant:
        return not node.shape and float(node.detail).is_integer() and abs(node.detail) < 2**31
    if node.op != "input" and (node.op != "take" or node.args[0].op != "input"):
        return False
    whole = [isinstance(each.shown([float(each.low[0])])[0], int) for each in space.variables]
    columns = np.repeat(whole, [each.size for each in space.variables])
    return bool((columns if node.op == "input" else columns[node.detail]).all())


def _read_function(entry: Entry) -> tuple[str, str]:
    file, _, function = entry.word("'python'", 'python: "model.py:run"').rpartition(":")
    if not file.strip() or not function.strip().isidentifier():
        raise entry.error("'python' must name a file and a function", 'For example: python: "model.py:run"')
    return file.strip(), function.strip()


def _read_command(entry: Entry) -> tuple[str, ...]:
    example = "command: [./solver, --fast]"
    if entry.items:
        return tuple(item.text or item.word("a word of the command", example) for item in entry.items)
    text = entry.word("'command'", example)
    if shlex.quote(text) != text:
        raise entry.error("no shell is used, so 'command' must be a list of words", f"For example: {example}")
    return (text,)


def _read_batch(scope: Scope, keys: Keys) -> int:
    word = keys["batch"].word("'batch'", "batch: true").lower() if "batch" in keys else "false"
    if word in ("true", "yes", "on", "false", "no", "off"):
        return _BATCH if word in ("true", "yes", "on") else 0
    size = scope.number(keys["batch"], "'batch'")
    if size < 1 or not size.is_integer():
        raise keys["batch"].error(
            f"'batch' cannot be {size:g}", "Write true, or the most points in one call."
        )
    return int(size)


def _read_timeout(scope: Scope, keys: Keys) -> float | None:
    if "timeout" not in keys:
        return None
    seconds = scope.number(keys["timeout"], "'timeout'")
    if not 0 < seconds <= _LONGEST_TIMEOUT:
        fix = f"Give seconds, above 0 and at most {_LONGEST_TIMEOUT:,.0f}."
        raise keys["timeout"].error(f"'timeout' cannot be {seconds:g}", fix)
    return seconds
