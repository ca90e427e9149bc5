"""Follow a page of the manual as a reader would: save its files, run its commands, compare the output.

As a script it needs no pytest, so that an installed copy of `lsp` can be put through a page too.
"""

import io
import re
import shlex
import shutil
import sys
from contextlib import redirect_stdout
from pathlib import Path

import lspcli
from lspcli.cli.app import run

BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def outline(text):
    """Without the drawings, and with short numbers blanked: they are samples, which vary between machines."""
    text = re.sub(r"\d[\d,]*\.?\d*", lambda found: found[0][:7] if len(found[0]) > 9 else "#", text)
    return " ".join(re.sub("[─━●·]", " ", text).split())


def follow_command(command, shown=""):
    program, *arguments = shlex.split(command, comments=True)
    if program == "cp":
        shutil.copy(*arguments)
    elif program == "lsp" and "--scheduler" not in arguments:
        out = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
        with redirect_stdout(out):
            code = run(arguments)
        printed = out.buffer.getvalue().decode()
        assert code == (3 if "Infeasible" in shown else 0), f"{command} exits with {code}"
        for line in shown.splitlines():
            assert line == "..." or outline(line) in outline(printed), f"{command} lacks: {line}\n{printed}"


def follow(page):
    """In the current folder."""
    for language, name, text in blocks(page):
        if name := name or "".join(re.findall(r"\A# (\w+\.\w+)\n", text)):
            Path(name).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, {})
        elif language == "sh":
            for command in text.splitlines():
                follow_command(command)
        elif language == "console":
            for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                follow_command(*step.split("\n", 1))


if __name__ == "__main__":
    follow(Path(sys.argv[1]))
    print(lspcli.__file__)
