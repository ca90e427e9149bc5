"""Inputs of the kinds that benchmarks/fuzz.py has turned up."""

from itertools import product

import pytest

from lspcli import ProblemError
from lspcli.readers import stand_ins
from lspcli.readers.source import decode

X = "variables: {x: [0, 1]}\nminimize: x\n"


@pytest.mark.parametrize("written", ["[1,#first, of ]two\n  2]", "[#both\n  1, 2]", "['1'#first\n  , 2]"])
def test_a_comment_in_brackets_needs_no_space_before_it(desk, written):
    assert desk.let(f"{X}constants:\n c: {written}\nlet: {{v: c * x}}", "v", x=1) == [1, 2]


def test_a_comment_that_hides_a_closing_bracket_is_not_taken_for_a_huge_file(desk):
    assert "'[' is never closed" in desk.refusal(X + "constants:\n  c: [1,#2]").message


def test_the_scanner_moves_on_whatever_stands_in_brackets(monkeypatch):
    monkeypatch.setattr(stand_ins, "MAX_ENTRIES", 50)
    for signs in product('[]{},:# \n"&!*a?(', repeat=3):
        try:
            stand_ins.with_stand_ins(decode("p.yaml", f"k: [{''.join(signs)}".encode(), []))
        except ProblemError as error:
            assert "limit" not in error.message, signs
