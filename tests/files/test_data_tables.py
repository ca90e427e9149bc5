"""Tables as spreadsheets and instruments export them."""

import datetime
import io

import pytest
from openpyxl import Workbook

CLEAN = "t,flow\n1,2.5\n2,1250.75\n3,-4\n"
FLOW = [2.5, 1250.75, -4]


def problem(data="d.csv", column="flow"):
    return f"data: {data}\nvariables: {{a: [0, 1]}}\nlet: {{got: {column}}}\nminimize: a * sum(t)\n"


EXPORTS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "semicolons": CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", "|"),
    "aligned with spaces": "t    flow\n1     2.5\n2 1250.75\n3      -4\n",
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "quoted decimal commas": 't,flow\n1,"2,5"\n2,"1250,75"\n3,-4\n',
    "thousands": 't,flow\n1,2.5\n2,"1,250.75"\n3,−4\n',
    "continental thousands": "t;flow\n1;2,5\n2;1.250,75\n3;-4\n",
    "spaced thousands": "t;flow\n1;2,5\n2;1\u00a0250,75\n3;-4E0\n",
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "padding": ' t , "flow" \n 1 , 2.5 \n 2 , "1250.75"\n 3 , -4 \n',
    "empty rows and columns": "\n,,,,\n,t,,flow,\n,1,,2.5,\n\n,2,,1250.75,\n,,,,\n,3,,-4,\n\n",
    "units and capitals": CLEAN.replace("t,flow", "T [s],FLOW (m³/s)"),
    "units after commas": "t, s;flow, l/s\n1;2,5\n2;1250,75\n3;-4\n",
    "text and dates": (
        'day,t,note,flow\n01.02.2024,1,"a, b",2.5\n,2,"two\nlines",1250.75\n2024-02-03,3,4" x;y,-4\n'
    ),
    "numbers in text": "t,flow,id\n1,2.5,a;1000000;b\n2,1250.75,c;2000000;d\n3,-4,e 3000000 4000000\n",
    "row numbers": ",t,flow\n0,1,2.5\n1,2,1250.75\n2,3,-4\n",
}


@pytest.mark.parametrize("content", EXPORTS.values(), ids=EXPORTS)
def test_an_export_reads_as_the_clean_table(desk, content):
    desk.write(content, "d.csv")
    assert desk.let(problem(), "got", a=1) == FLOW
    assert desk.objective(problem(), a=1) == 6
    assert desk.read(problem()).warnings == ()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Pump test\n\n" + CLEAN, "skipped 1 row above"),
        ("Pump test, March\nRun,7\n" + CLEAN, "skipped 2 rows above"),
        ("Pump, north, 2024\n" + CLEAN.replace(",", ";").replace(".", ","), "skipped 1 row above"),
        (CLEAN.replace("flow\n", "flow\n(s),(l/s)\n"), "as units"),
        (CLEAN.replace("2,", "# pump off\n2,"), "as comments"),
        (CLEAN.replace("flow", "flow,note"), "fewer cells"),
        (CLEAN.replace("flow", "flow (m³)").encode("cp1252"), "Windows-1252"),
    ],
)
def test_what_is_skipped_or_guessed_is_mentioned(desk, content, words):
    desk.write(content, "d.csv")
    assert desk.let(problem(), "got", a=1) == FLOW
    (warning,) = desk.read(problem()).warnings
    assert words in warning.message


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        (CLEAN.replace("1250.75", ""), 3, "row 3, column 'flow': the cell is empty"),
        (CLEAN.replace("1250.75", "n/a"), 3, "row 3, column 'flow': 'n/a' is not a number"),
        ("\n\n" + CLEAN.replace("-4", "nan"), 6, "row 6, column 'flow'"),
        (CLEAN.replace("2.5", "1e999"), 2, "finite"),
        (CLEAN.replace("2.5", "1_0"), 2, "not a number"),
        (CLEAN.replace("1,2.5", "-,n/a"), 2, "not a number"),
        (CLEAN.replace(".", ","), 2, "more cells than the header"),
        ("t;flow\n1;2,5\n2;3.5\n", 3, "decimal comma"),
        ('t,flow\n1,"1,000"\n2,"2,500"\n', 2, "thousands separator"),
        ("t;flow\n0,5;1.250\n2;2.500\n", 2, "thousands separator"),
        ("1,2.5\n2,3.5\n", 1, "no header"),
        ("t,flow\n", 1, "no rows"),
        ("\n", 1, "empty"),
        ("site,t,flow\na,1,2\nb,2,3\nTotal,3,6\n", 4, "summary"),
        ('t,flow,note\n1,2,"open\n2,3,x\n3,4,y\n', 2, "not closed"),
        ("t,flow (l/s),Flow (gpm)\n1,2,3\n".replace("Flow", "flow"), 1, "flow_l_s or flow_gpm"),
    ],
)
def test_a_doubtful_table_is_refused_at_its_row(desk, content, line, words):
    desk.write(content, "d.csv")
    error = desk.refusal(problem())
    assert words in str(error)
    assert error.location.file.endswith("d.csv")
    assert error.location.line == line


def test_the_mark_is_under_the_cell(desk):
    desk.write('note,t,flow\n"a, b",1, oops\n', "d.csv")
    at = desk.refusal(problem()).location
    assert at.text[at.column - 1 :][: at.width] == "oops"


@pytest.mark.parametrize(("mark", "values"), [("point", [1000, 2500]), ("comma", [1, 2.5])])
def test_the_file_can_settle_the_decimal_mark(desk, mark, values):
    desk.write("t;flow\n1;1,000\n2;2,500\n", "d.csv")
    assert desk.let(problem(f"{{file: d.csv, decimal: {mark}}}"), "got", a=1) == values


def test_a_single_column_may_have_decimal_commas(desk):
    desk.write("t\n1,5\n2,25\n", "d.csv")
    assert desk.let(problem(column="t"), "got", a=1) == [1.5, 2.25]


def test_names_of_columns(desk):
    desk.write("t,T,Flow rate (l/s),E\n1,2,3,4\n", "d.csv")
    assert desk.let(problem(column="concat(t, T, flow_rate, Flow_rate_l_s)"), "got", a=1) == [1, 2, 3, 3]
    assert "built-in number or a column" in desk.refusal(problem(column="e")).message
    assert "already the column" in desk.refusal(problem(column="t") + "constants: {T: 1}").message


def workbook(*sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


DAY = datetime.date(2024, 2, 1)
ROWS = [["Pump test"], [], [None, "Day", "t", "Flow (l/s)"], [None, DAY, 1, 1.125], [None, DAY, 2, "2,5"]]


def test_a_workbook(desk):
    desk.write(
        workbook(
            ("Empty", []), ("Notes", [["Read me"], ["By", 2024]]), ("A", ROWS), ("B", [["t", "flow"], [1, 9]])
        ),
        "d.xlsx",
    )
    assert desk.let(problem("d.xlsx"), "got", a=1) == [1.125, 2.5]
    assert "only the sheet 'A'" in desk.read(problem("d.xlsx")).warnings[0].message
    assert desk.let(problem("{file: d.xlsx, sheet: b}"), "got", a=1) == [9]
    assert "no sheet 'C'" in desk.refusal(problem("{file: d.xlsx, sheet: C}")).message
    assert "row 4, column 'Day'" in desk.refusal(problem("d.xlsx", "day")).message


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (workbook(("A", [["t", "flow"], [1, "=A2*2"]])), "formula"),
        (workbook(("A", ROWS))[:900], "not a readable workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old Excel file"),
    ],
    ids=["uncalculated", "cut short", "xls"],
)
def test_a_workbook_that_cannot_be_used(desk, content, words):
    desk.write(content, "d.xlsx")
    assert words in str(desk.refusal(problem("d.xlsx")))
