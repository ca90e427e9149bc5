"""`lsp` works outside the checkout. Its dependencies are borrowed from this environment, to save time."""

import ast
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest


def call(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(source):
    call(sys.executable, "-m", "build", "--wheel", source)
    return next((source / "dist").glob("*.whl"))


def git_address(source):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], ["commit", "--message", "Test"]):
        call("git", *identity, *step, cwd=source)
    return f"git+{source.as_uri()}"


def files_of(package):
    return {file.relative_to(package) for file in package.rglob("*.*") if "__pycache__" not in file.parts}


@pytest.mark.parametrize("package", [wheel, git_address])
def test_an_installed_copy_runs_the_tutorial(repository, tmp_path, package):
    source, home = tmp_path / "source", tmp_path / "environment"
    shutil.copytree(repository / "lspcli", source / "lspcli", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(repository / name, source)
    shipped = files_of(source / "lspcli")

    call(sys.executable, "-m", "venv", "--without-pip", home)
    pip = [sys.executable, "-m", "pip", "--python", home / "bin/python"]
    call(*pip, "install", "--no-deps", "--no-compile", package(source))
    shutil.rmtree(source)
    site = next(home.glob("lib/python*/site-packages"))
    # A folder named in a .pth file has its own .pth files ignored, and so the editable install too.
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    assert files_of(site / "lspcli") == shipped
    desk = tmp_path / "desk"
    desk.mkdir()
    assert "transport" in call(home / "bin/lsp", "init", cwd=desk)
    # One process takes all the steps, which spares each of them the imports.
    reader = Path(__file__).with_name("page_examples.py")
    used = call(home / "bin/python", reader, repository / "docs/tutorial.md", cwd=desk)
    assert Path(used.strip()).is_relative_to(site)
    assert {"tank.html", "designs.csv", "bench.xml"} <= {file.name for file in desk.iterdir()}


def test_every_imported_library_is_declared(repository):
    project = tomllib.loads((repository / "pyproject.toml").read_text())["project"]
    extras = [
        each for name, group in project["optional-dependencies"].items() if name != "dev" for each in group
    ]
    declared = {re.match(r"[\w-]+", each)[0].lower() for each in project["dependencies"] + extras}
    imported = set()
    for file in (repository / "lspcli").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    providers = packages_distributions()
    libraries = imported - sys.stdlib_module_names - {"lspcli"}
    assert {providers[name][0].lower() for name in libraries} <= declared
