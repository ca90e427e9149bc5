"""Fuzz the readers: any input must load, or be refused with a located message.

    pip install atheris
    python benchmarks/fuzz.py expression|problem|data|inp|nl [CORPUS_FOLDER] -max_total_time=600

Further arguments go to libFuzzer, which saves a failing input as `crash-...` in the current folder.
To see the failure again, give that file in place of the corpus.
"""

import struct
import sys
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["lspcli"]):
    from lspcli.model.errors import ProblemError
    from lspcli.readers.loader import reread

CHECKOUT = Path(__file__).parents[1]
TABLE = b'Title\nt (s);Flow;note\n1;2,5;"a;b"\n2;1.250,75;\n3;-4;c\n'
HEAD = b"""\
constants: {n: 3, M: [[1, 2, 0], [0, 1, 1]]}
variables:
  x: [0, 1]
  k: {bounds: [0, 1], type: integer}
  v: {bounds: [-1, 1], size: 3}
  b: {catalogue: {name: [p, q], a: [1, 2]}}
"""
WITH_DATA = b"data: d.csv\nvariables: {b: {catalogue: d.csv}}\nminimize: b.flow * sum(t)"
WITH_NETWORK = b"""\
variables: {x: [0.5, 2]}
analyses: {net: {pipes: {inp: n.inp, minor_loss: x}}, plain: {pipes: {inp: n.inp}}}
minimize: x + sum(net.velocity) + sum(net.headloss) - min(plain.pressure)
"""
NETWORK = b"""\
[TITLE]
A loop
[JUNCTIONS]
A 10 5 day ; a comment
"B 2" 12.5 1e1
C 8
[RESERVOIRS]
R 60
S 55 day
[PIPES]
1 R A 900 300 120
2 A "B 2" 400 200 110 0.5 Open
3 "B 2" C 400 150 100 Closed
4 A C 500 150 100 2
5 S C 800 200 130
[DEMANDS]
C 3 day
C -1
[STATUS]
3 Open
[PATTERNS]
day 1 1.2 0.8
[TIMES]
Pattern Timestep 0:30
Pattern Start 90 MIN
[OPTIONS]
Units LPS
Headloss H-W
Pressure kPa
Viscosity 1
Specific Gravity 0.98
Demand Multiplier 1.5
Demand Model DDA
Pattern day
[END]
"""
NL_HEADER = b"3 1 1 0\n 2 1 1 1 0\n 1 1\n 0 0\n 2 2 2\n 0 0 1 1\n 0 0 1 0 0\n 1 1\n 0 0\n 0 1 0 0 0\n"
NL_TEXT = (
    b"S4 1 w;0 .5;V2 1 0;0 3;o2;v0;v1;C0;o35;o23;v0;n1;o64;2;n1;n0;n2;v2;o57;v1;n2;O0 1;o54;3;o5;v0;n2;"
    b"o11;2;v1;l4;o4;v2;s3;d1;0 1;x1;1 2;r;0 1 9;b;0 -9 9;2 0;k1;1;J0 1;1 -1;G0 1;1 2;"
).replace(b";", b"\n")
NL_BINARY = (
    struct.pack("<ci ci ci cd", b"C", 0, b"o", 5, b"v", 0, b"n", 2)
    + struct.pack("<cii ci ci", b"O", 0, 0, b"o", 41, b"v", 1)
    + struct.pack("<ccd ccddc", b"r", b"1", 9, b"b", b"0", -9, 9, b"3")
    + struct.pack("<ciiid ciiid", b"J", 0, 1, 1, -1, b"G", 0, 1, 1, 2)
)
EXPRESSIONS = [
    "sum(v[i] * M[j][i] for i in range(n) for j in range(2) if i != j)",
    "0 <= M @ v <= b.a or not x == 1 and v[k] > 0",
    "interp(x, [0, 1, 2], v) + max(cumsum(v)[1:]) - √x² if k else norm(convolve(v, concat(1, v)))",
    "=where([x, 1e-3] < 2, len(M[k]) % 2, prod([[i, x] for i in v]))",
]


def load(problem: bytes, table: bytes = TABLE, network: bytes = NETWORK) -> None:
    try:
        loaded = reread({"problem/p.yaml": problem, "beside/d.csv": table, "beside/n.inp": network}).problem
    except ProblemError as error:
        str(error)
        if any(each.location is None for each in getattr(error, "errors", [error])):
            raise
        return
    if loaded.space.size <= 100:
        loaded.model(loaded.space.survey(2))


def nl(content: bytes) -> None:
    try:
        loaded = reread({"problem/m.nl": content}).problem
    except ProblemError as error:
        str(error)
        return
    loaded.model(loaded.space.survey(2))


def expression(text: bytes) -> None:
    block = b" |\n    " + text.replace(b"\n", b" ") + b"\n"
    load(HEAD + b"let:\n  u:" + block + b"minimize: sum(u)")
    load(HEAD + b"minimize: x\nconstraints:\n  c:" + block)


TARGETS: dict[str, tuple[Callable[[bytes], None], list[bytes]]] = {
    "expression": (expression, [text.encode() for text in EXPRESSIONS]),
    "problem": (
        load,
        [
            HEAD + b"data: d.csv\nfit: {observed: flow, model: x * t}\nstart: {b: p}",
            *(path.read_bytes() for path in sorted(CHECKOUT.glob("lspcli/examples/*.yaml"))),
            *(path.read_bytes() for path in sorted(CHECKOUT.glob("specs/traps/*.yaml"))),
        ],
    ),
    "data": (lambda table: load(WITH_DATA, table), [TABLE, b"sep=,\nt,flow\n(s),-\n1,2.5\n# a\n2,1e3\n"]),
    "nl": (nl, [b"g" + NL_HEADER + NL_TEXT, b"b" + NL_HEADER + NL_BINARY]),
    "inp": (
        lambda network: load(WITH_NETWORK, network=network),
        [NETWORK, NETWORK.replace(b"H-W", b"D-W").replace(b"LPS", b"GPM")],
    ),
}


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        sys.exit(__doc__)
    target, seeds = TARGETS[sys.argv[1]]
    warnings.simplefilter("error", RuntimeWarning)
    arguments = sys.argv[2:]
    if not any(Path(argument).is_file() for argument in arguments):
        folder = Path(tempfile.mkdtemp(prefix="lsp-fuzz-"))
        for number, seed in enumerate(seeds):
            (folder / str(number)).write_bytes(seed)
        arguments.append(str(folder))
    atheris.Setup([sys.argv[0], "-timeout=60", "-max_len=2000", *arguments], target)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
