import pytest
from openpyxl import load_workbook

BEAMS = """
name: =HYPERLINK("x")
variables:
  beam: {catalogue: {name: ["=1+1", "#N/A", "007"], mass: [1, 1, 2]}}
  x: {bounds: [0, 1], size: 2, unit: "@m"}
minimize: beam.mass + sum(x)
constraints: {"+third": "3 * x >= 1"}
"""


def test_a_workbook_holds_the_result_and_its_text_stays_text(lsp, write):
    result = lsp("solve", write("p.yaml", BEAMS), "--format", "json", "--save", "p.run").json
    assert lsp("show", "p.run", "-o", "r.xlsx").code == 0
    book = load_workbook("r.xlsx")
    assert book.sheetnames == ["Answer", "Optima", "Constraints", "Acceptance set"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "b"}
    answer = {row[0]: row[1:] for row in book["Answer"].values}
    assert answer["Problem"][0] == '=HYPERLINK("x")'
    assert answer["Objective"][0] == result["best"]["objective"] == pytest.approx(5 / 3)
    assert answer["x[1]"][:2] == (result["best"]["x"]["x"][1], "@m")
    assert {row[0] for row in book["Optima"].values} == {"beam", "=1+1", "#N/A"}
    assert list(book["Constraints"].values)[1][:4] == ("+third[0]", pytest.approx(1), ">=", 1)
    assert book["Acceptance set"].max_row == 1 + len(result["acceptance_set"]["points"])
    assert lsp("show", "p.run", "--iteration", 1, "-o", "r.xlsx").code == 0


def test_a_workbook_of_an_infeasible_run_and_where_none_can_go(lsp, impossible):
    assert lsp("solve", impossible, "-o", "r.xlsx").code == 3
    assert load_workbook("r.xlsx")["Optima"].max_row == 1
    assert "standard output" in lsp("solve", impossible, "--format", "xlsx").err
    assert lsp("check", impossible, "-o", "r.xlsx").code == 2
