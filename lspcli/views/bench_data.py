"""A bench for other programs to read. Nothing here may import Rich."""

import re
from dataclasses import fields
from typing import Any
from xml.etree import ElementTree

from lspcli.model.errors import printable
from lspcli.model.result import plain
from lspcli.studies import Bench, Score, Verdict
from lspcli.views.data import csv_text, json_text

_RUN_KEYS = [part.name for part in fields(Verdict)]


def bench_json(bench: Bench) -> str:
    problems = [
        {
            "problem": score.case.name,
            "file": score.case.file,
            "passed": score.passed,
            "error": score.case.error or None,
            "expect": _expected(score),
            "runs": [_run(run) for run in score.runs],
        }
        for score in bench.scores
    ]
    return json_text(
        {"format": 1, "passed": bench.passed, "interrupted": bench.interrupted, "problems": problems}
    )


def _expected(score: Score) -> dict[str, Any] | None:
    keys = ("status", "objective", "tolerance", "optima")
    return None if score.case.error else {key: getattr(score.case.expectation, key) for key in keys}


def _run(run: Verdict) -> dict[str, Any]:
    return {"passed": not run.failure, **plain(run), "failure": run.failure or None}


def bench_csv(bench: Bench) -> str:
    """A row for each run, and one for each file that could not be read."""
    rows = []
    for score in bench.scores:
        case = score.case
        for run in [{"passed": False, "failure": case.error}] if case.error else map(_run, score.runs):
            rows.append([case.name, case.file, str(run["passed"]).lower(), *map(run.get, _RUN_KEYS)])
    return csv_text(["problem", "file", "passed", *_RUN_KEYS], rows)


def bench_junit(bench: Bench) -> str:
    """A test case for each problem. One that Ctrl-C kept from running is skipped."""
    suite = ElementTree.Element("testsuite", name="lsp bench", tests=str(len(bench.scores)))
    suite.extend([_test_case(score) for score in bench.scores])
    for attribute, tag in [("failures", "failure"), ("errors", "error"), ("skipped", "skipped")]:
        suite.set(attribute, str(len(suite.findall(f"testcase/{tag}"))))
    suite.set("time", f"{sum(score.seconds for score in bench.scores):.3f}")
    # The schema of Jenkins's xUnit plugin allows no `skipped` here, and no `file` on a test case.
    root = ElementTree.Element("testsuites", {key: value for key, value in suite.items() if key != "skipped"})
    root.append(suite)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'


def _test_case(score: Score) -> ElementTree.Element:
    file, name = _legal(score.case.file), _legal(score.case.name)
    test = ElementTree.Element("testcase", classname=file, name=name, time=f"{score.seconds:.3f}")
    if failures := [_legal(failure) for failure in score.failures]:
        tag = "error" if score.case.error else "failure"
        ElementTree.SubElement(test, tag, message=failures[0]).text = "\n".join(failures)
    elif not score.runs:
        ElementTree.SubElement(test, "skipped", message="interrupted")
    return test


def _legal(text: str) -> str:
    """XML cannot hold control characters or these two non-characters, even escaped."""
    return re.sub("[\ufffe\uffff]", "\ufffd", printable(text))
