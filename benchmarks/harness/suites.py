"""Finding problem files."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

from lspcli.model.problem import Expectation
from lspcli.readers import Document, read

CHECKOUT = Path(__file__).resolve().parents[2]
SPECS = CHECKOUT / "specs"
RESULTS = CHECKOUT / "build" / "benchmarks"


def problem_files(paths: Iterable[Path]) -> list[Path]:
    found = []
    for path in paths:
        files = [path] if path.is_file() else sorted([*path.rglob("*.yaml"), *path.rglob("*.nl")])
        if not files:
            raise SystemExit(f"no problem files in {path}")
        found += [file.resolve() for file in files]
    return list(dict.fromkeys(found))


def read_problem(file: Path | str) -> Document:
    """An `.nl` file states no answer, so its expectation comes from a `.solu` file in its folder or above."""
    document, file = read(file), Path(file)
    best = _published(file.parent).get(file.stem) if document.nl else None
    return document if best is None else replace(document, expectation=Expectation(objective=best))


@cache
def _published(folder: Path) -> dict[str, float]:
    """MINLPLib lists its best values in lines such as `=opt= ex1223 4.579582` or `=best= ...`."""
    files = [*folder.parent.glob("*.solu"), *folder.glob("*.solu")]
    lines = [line.split() for file in files for line in file.read_text(encoding="utf-8").splitlines()]
    return {words[1]: float(words[2]) for words in lines if words[2:] and words[0] in ("=opt=", "=best=")}


def label(file: Path) -> str:
    """The suite, which is the name of the file's folder, and the problem."""
    return f"{file.parent.name}/{file.stem}"


def suite(problem: str) -> str:
    return problem.partition("/")[0]
