"""What Windows and macOS do differently, as far as it can be simulated here."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest
import rich.console

from lspcli.cli import streams
from lspcli.views.terminal import heading, render
from lspcli.workers import child, how_ended


@pytest.mark.parametrize(("code", "raises"), [(errno.EINVAL, False), (errno.ENOSPC, True)])
def test_a_closed_pipe_as_windows_reports_it(monkeypatch, code, raises):
    def fail(self, data):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(streams._Outlet, "_write", fail)
    with streams._Outlet(os.devnull, "w") as outlet:
        if raises:
            with pytest.raises(OSError, match="space"):
                outlet.write(b"abc")
        assert outlet.write(b"abc") == 3


@pytest.mark.parametrize(("refusals", "code"), [(2, 0), (99, 2)])
def test_a_file_that_another_program_holds(lsp, fence, monkeypatch, refusals, code):
    replace, left = Path.replace, iter(range(refusals))

    def held(self, target):
        if next(left, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr("time.sleep", lambda _: None)
    ran = lsp("check", fence, "-o", "out.json")
    assert ran.code == code
    assert "length" in (ran.out if code else Path("out.json").read_text())
    assert not list(Path().glob(".lsp-*"))


def test_names_that_differ_only_in_case(lsp, fence, monkeypatch):
    monkeypatch.setattr("lspcli.cli.files.sys", type("sys", (), {"platform": "darwin"}))
    assert "another output goes there" in lsp("solve", fence, "-o", "A.json", "--save", "a.json").err


def test_wildcards_that_the_shell_left_alone(lsp, fence, twins):
    ran = lsp("bench", "f*.yaml", "--format", "json")
    assert [each["problem"] for each in ran.json["problems"]] == ["fence"]
    assert "no file or folder 'z*.yaml'" in lsp("bench", "z*.yaml").err


def test_an_old_console_gets_no_escape_codes(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert "\x1b" in render(heading("Best"), io.StringIO(), styled=True)
    monkeypatch.setattr(rich.console, "detect_legacy_windows", lambda: True)
    assert render(heading("Best"), io.StringIO(), styled=True) == "Best\n"


@pytest.mark.parametrize("encoding", ["cp437", "cp1252"])
def test_a_legacy_encoding(lsp, write, tmp_path, monkeypatch, encoding):
    file = write("p.yaml", "constants: {c: 1}\nvariables: {λ: [0, 9]}\nminimize: (λ - c)^2 + c")
    with open(tmp_path / "log", "w", encoding=encoding) as log:
        monkeypatch.setattr(sys, "stdout", streams._hardened(log))
        assert lsp("sweep", file, "--vary", "c=1,2").code == 0
    assert "\\u03bb" in (tmp_path / "log").read_text(encoding=encoding)


def test_a_process_is_ended_on_windows_even_without_taskkill(monkeypatch, tmp_path):
    with subprocess.Popen([sys.executable, "-S", "-c", "input()"], stdin=subprocess.PIPE) as process:
        monkeypatch.setattr(child, "sys", type("sys", (), {"platform": "win32"}))
        monkeypatch.setenv("PATH", str(tmp_path))
        child.kill_group(process.pid)
        assert process.wait(30) != 0
    assert how_ended(3221225477) == "exit code 0xC0000005"
