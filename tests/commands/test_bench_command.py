import csv
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pytest import approx

BOWL = "variables: {x: [-5, 5]}\nminimize: (x - 1)^2 + 10\n"


@pytest.fixture
def suite(write):
    write("suite/a-bad.yaml", "variables: {x: [0, 1]}\nminimize: y")
    write("suite/b-missed.yaml", BOWL + "expect: {objective: 8}")
    write("suite/deeper/c-good.yml", BOWL + "expect: {objective: 10, optima: 1}")
    write("suite/notes.txt", "not a problem")
    write("suite/.hidden/d.yaml", "not: a problem")
    return "suite"


def test_a_bad_file_and_a_miss_are_rows_of_the_table(lsp_process, suite):
    ran = lsp_process("bench", suite, "--runs", 2)
    assert (ran.code, ran.err) == (1, "")
    assert "a-bad.yaml ERROR b-missed FAIL 0/2 0.25 " in ran.prose
    assert re.search(r"c-good pass 2/2 \S+ 1/1 ", ran.prose)
    assert "suite/a-bad.yaml:2:11" in ran.prose
    assert "seed 1: reached 10, expected 8" in ran.prose
    assert "1 of 3 problems passed; 2 of 4 runs (50%)" in ran.prose


def test_json_has_every_run(lsp, suite):
    report = lsp("bench", suite, "--runs", 2, "--seed", 5, "--format", "json").json
    bad, missed, good = report["problems"]
    assert [report["passed"], bad["passed"], missed["passed"], good["passed"]] == [False, False, False, True]
    assert "'y'" in bad["error"]
    assert [run["seed"] for run in good["runs"]] == [5, 6]
    assert missed["runs"][0]["gap"] == approx((10 - 8) / 8)


def test_csv_has_a_row_for_each_run_and_each_bad_file(lsp, suite):
    ran = lsp("bench", suite, "--format", "csv")
    rows = list(csv.DictReader(ran.out.splitlines()))
    assert [(row["passed"], row["seed"]) for row in rows] == [("false", ""), ("false", "0"), ("true", "0")]
    assert float(rows[2]["objective"]) == approx(10)
    assert "1 of 3 problems passed" in ran.err


def test_junit_counts_and_escapes(lsp, suite, write):
    write("suite/z.yaml", 'name: "<a & \\"b\\">"\n' + BOWL)
    write("suite/zz\x01.yaml", "[")
    assert lsp("bench", suite, "--junit", "bench.xml").code == 1
    tests = ElementTree.parse("bench.xml").find("testsuite")
    assert [tests.get(key) for key in ("tests", "failures", "errors")] == ["5", "1", "2"]
    assert [[part.tag for part in test] for test in tests] == [["error"], ["failure"], [], [], ["error"]]
    assert tests[3].get("name") == '<a & "b">'
    # No other attributes are allowed by junit-10.xsd, the schema of Jenkins's xUnit plugin.
    assert set(ElementTree.parse("bench.xml").getroot().keys()) == {
        "name",
        "tests",
        "failures",
        "errors",
        "time",
    }
    assert {key for test in tests for key in test.attrib} == {"classname", "name", "time"}


def test_each_kind_of_expectation_can_be_met(lsp, write, fence, twins, impossible):
    write(twins, Path(twins).read_text() + "\nexpect: {objective: 1, optima: 2}")
    write(impossible, Path(impossible).read_text() + "expect: {status: infeasible}")
    write("beaten.yaml", BOWL + "expect: {objective: 11}")
    write("loose.yaml", BOWL + "expect: {objective: 9.5, tolerance: 0.1}")
    ran = lsp("bench", ".", fence)
    assert ran.code == 0
    assert "5 of 5 problems passed" in ran.out


@pytest.mark.parametrize(
    ("text", "failure"),
    [
        (BOWL + "expect: {objective: 10, optima: 2}", "found 1 of 2 optima"),
        (BOWL + "expect: {status: infeasible}", "the status is converged, expected infeasible"),
        (BOWL + "constraints: [x >= 6]", "the status is infeasible, expected converged"),
        (BOWL + "solver: {max_evals: 5}", "the status is limit, expected converged"),
        ("variables: {x: [0, 3]}\nmaximize: x\nexpect: {objective: 4}", "reached 3, expected 4"),
    ],
)
def test_each_kind_of_miss_is_explained(lsp, write, text, failure):
    ran = lsp("bench", write("p.yaml", text), "--format", "json")
    assert (ran.code, ran.json["problems"][0]["runs"][0]["failure"]) == (1, failure)


@pytest.mark.parametrize(("path", "cause"), [("nowhere", "no file or folder"), (".", "no problem files")])
def test_nothing_to_run_is_not_a_pass(lsp, path, cause):
    ran = lsp("bench", path)
    assert ran.code == 2
    assert cause in ran.err
