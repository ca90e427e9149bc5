"""`lsp init` and `lsp schema`."""

import json
import re
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

import lspcli
from lspcli.cli.init import init
from lspcli.cli.schema import schema
from lspcli.readers.loader import read

EXAMPLES = sorted((Path(lspcli.__file__).parent / "examples").glob("*.yaml"))
SPECS = sorted((Path(__file__).parents[2] / "specs").rglob("*.yaml"))


@pytest.fixture
def printed_schema(capsys):
    schema()
    return json.loads(capsys.readouterr().out)


def test_init_lists_each_example_with_its_description(capsys):
    init()
    listed = dict(line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines())
    assert listed == {path.stem: read(path, allow_code=True).problem.description for path in EXAMPLES}
    assert {"design", "fit", "mixed-integer"} <= listed.keys()


@pytest.mark.parametrize("name", [path.stem for path in EXAMPLES])
def test_an_example_works_where_it_is_written(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    init(name)
    assert read(f"{name}.yaml", allow_code=True).warnings == ()


def test_init_writes_nothing_if_any_file_exists(desk, monkeypatch):
    monkeypatch.chdir(desk.folder)
    mine = desk.write("mine", "fit.csv")
    with pytest.raises(lspcli.ProblemError, match=r"will not overwrite 'fit\.csv'"):
        init("fit")
    assert (list(desk.folder.iterdir()), mine.read_text()) == ([mine], "mine")
    with pytest.raises(lspcli.ProblemError, match="Did you mean 'design'"):
        init("desing")


def test_the_schema_accepts_every_shipped_problem(printed_schema):
    Draft7Validator.check_schema(printed_schema)
    validator = Draft7Validator(printed_schema)
    for path in EXAMPLES + SPECS:
        content = json.loads(
            json.dumps(yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
        )
        assert [error.message for error in validator.iter_errors(content)] == [], path


@pytest.mark.parametrize(
    ("text", "route"),
    [
        ("zzz: 1", []),
        ("variables: {x: {zzz: 1}}", ["properties", "variables", "additionalProperties", "anyOf", 2]),
        ("fit: {zzz: 1}", ["properties", "fit"]),
        ("solver: {zzz: 1}", ["properties", "solver"]),
        ("expect: {zzz: 1}", ["properties", "expect"]),
    ],
)
def test_the_schema_has_the_keys_that_the_loader_offers(desk, printed_schema, text, route):
    content = {"variables": {"x": [0, 1]}, "fit": {"observed": 1, "model": "x"}} | yaml.safe_load(text)
    assert not Draft7Validator(printed_schema).is_valid(content)
    offered = re.fullmatch(r"The keys are: (.*)\.", desk.refusal(json.dumps(content)).fix)[1].split(", ")
    part = printed_schema
    for step in route:
        part = part[step]
    described = part["properties"]
    assert set(offered) <= described.keys()
    # Any other key is a second spelling of one of them.
    assert all(value in [described[key] for key in offered] for value in described.values())
