"""`--watch` on a terminal, fed with iterations that the test makes up."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import sys
import termios
from itertools import pairwise

import pytest
from rich.cells import cell_len

import lspcli
from lspcli.views.watch import watch_iterations

PROBLEM = """
variables:
  settled: [0, 1]
  span: {bounds: [0, 50], unit: "[bold]米[/bold]"}
  rate: {bounds: [1e-6, 1], scale: log}
  part: {catalogue: {label: ["[red]a", "b", "c\\e[2J"], mass: [1, 2, 3]}}
  v: {bounds: [0, 1], size: 2}
minimize: settled + span + rate + part.mass + sum(v)
"""
# The set runs from corner to corner of span and rate, and is best at their low end.
FEED = """
import sys
import numpy as np
import lspcli
from lspcli.model.result import Iteration, Snapshot
from lspcli.views.watch import watch_iterations

t = np.linspace(0, 1, 200)
x = np.column_stack([0 * t, 50 * t, 10 ** (6 * t - 6), 0 * t, 0 * t, 0 * t])
with watch_iterations(lspcli.load("problem.yaml"), tuple(sys.argv[1:]) or None) as observe:
    observe(Iteration(1, 1, None, None, None, 10, 1, 0.0), Snapshot(x[:0], t[:0], t[:0]))
    for i in range(2, 6):
        observe(Iteration(i, 1 + i // 4, 60.0 - 10 * i, 1.0, 1.0, 1000 * i, 1, 1.0), Snapshot(x, t, 0 * t))
    sys.stdin.read()
"""
ERASE = "\x1b[2K"


class Terminal:
    def __init__(self, pair, env):
        self.screen, device = pty.openpty()
        self.resize(80, 24)
        kept = {
            name: os.environ[name]
            for name in ("PATH", "PYTHONPATH", "OPENBLAS_NUM_THREADS")
            if name in os.environ
        }
        self.process = subprocess.Popen(
            [sys.executable, "-c", FEED, *pair],
            stdin=subprocess.PIPE,
            stderr=device,
            env=kept | {"TERM": "xterm", "PYTHONIOENCODING": "utf-8"} | env,
        )
        os.close(device)
        self.raw = b""

    def resize(self, columns, lines):
        fcntl.ioctl(self.screen, termios.TIOCSWINSZ, struct.pack("HHHH", lines, columns, 0, 0))

    def frame(self, wanted=lambda lines: True):
        """The lines of the next whole frame that shows the last iteration, and is `wanted`."""
        for _ in range(300):
            assert select.select([self.screen], [], [], 60)[0]
            self.raw += os.read(self.screen, 65536)
            drawn = self.raw.decode(errors="replace").rpartition(ERASE)[2]
            lines = re.sub(r"\x1b\[[\d;]*m|\x1b\[\?25l", "", drawn).split("\r\n")
            if "5,000" in drawn and "Ctrl-C" in lines[-1] and wanted(lines):
                return lines
        pytest.fail("no such frame was drawn")


@pytest.fixture
def watch(write):
    write("problem.yaml", PROBLEM)
    started = []

    def watch(*pair, **env):
        started.append(Terminal(pair, env))
        return started[-1]

    yield watch
    for terminal in started:
        terminal.process.kill()
        terminal.process.communicate()
        os.close(terminal.screen)


def width(lines):
    return max(map(cell_len, lines))


def test_it_fits_80_by_24_and_plots_the_pair_that_trades_off(watch):
    lines = watch().frame()
    screen = "\n".join(lines)
    assert len(lines) <= 24
    assert width(lines) <= 80
    assert lines[1].startswith("rate")
    assert re.search(r" 0 +span \(\[bold\]米\[/bold\]\) +50 ", screen)
    assert re.search(r"Level.*40┤.*10┤.*Evaluations.*5,000┤.*Variance", screen, re.DOTALL)
    # On a log axis the set is a straight line, which moves left by the same step in each row.
    starts = [match.start() for line in lines[2:14] if (match := re.search("[▀-▟O]", line[:45]))]
    assert len(starts) == 12
    assert {above - below for above, below in pairwise(starts)} <= {2, 3, 4}
    assert "1e-6┤O" in lines[13]


def test_an_open_bound_leaves_the_axis_to_the_set(watch, write):
    write("problem.yaml", PROBLEM.replace("[0, 50]", "free").replace("[1e-6, 1]", "[0, inf]"))
    lines = watch("span", "rate").frame()
    assert re.search(r" 0 +span \S+ +50 ", "\n".join(lines))
    assert "1e-6┤O" in lines[13]


def test_it_follows_a_resize(watch):
    terminal = watch()
    terminal.frame()
    terminal.resize(120, 36)
    assert 24 < len(terminal.frame(lambda lines: width(lines) == 120)) <= 36
    terminal.resize(50, 16)
    small = terminal.frame(lambda lines: width(lines) == 50)
    assert len(small) <= 16
    assert small[0].startswith("Acceptance set")
    terminal.resize(50, 6)
    assert "Iteration" in terminal.frame(lambda lines: len(lines) <= 6)[0]


def test_a_large_terminal_holds_more_pairs_each_with_the_cuboid(watch, monkeypatch):
    monkeypatch.setitem(globals(), "FEED", FEED.replace("t, 0 * t))", "t, 0 * t, x[[50, 150]]))"))
    terminal = watch()
    terminal.resize(200, 50)
    lines = terminal.frame(lambda lines: width(lines) == 200)
    # Six variables make 15 pairs, and the level and the evaluations have an axis too.
    assert len(re.findall("└─", "\n".join(lines))) == 15 + 2
    assert len(lines) <= 50
    assert re.search("┌┄{8,}", "\n".join(lines))


def test_it_falls_back_to_ascii_without_colour_and_shows_the_users_pair_as_typed(watch):
    terminal = watch("span", "part", PYTHONIOENCODING="ascii", NO_COLOR="1")
    lines = terminal.frame()
    assert terminal.raw.isascii()
    assert not re.search(rb"\x1b\[([\d;]*;)?[349]\d[\d;]*m|\x1b\[2J", terminal.raw)
    assert width(lines) <= 80
    assert lines[1].startswith("part")
    assert any("[red]a+O****" in line for line in lines)


@pytest.mark.parametrize(
    ("pair", "said"),
    [
        (("spam", "rate"), "Did you mean 'span'"),
        (("v", "rate"), r"as in v\[0\]"),
        (("v[1]", "v[1]"), "itself"),
    ],
)
def test_a_pair_that_cannot_be_plotted_is_refused(write, pair, said):
    problem = lspcli.load(write("problem.yaml", PROBLEM))
    with pytest.raises(lspcli.ProblemError, match=said), watch_iterations(problem, pair):
        pass
