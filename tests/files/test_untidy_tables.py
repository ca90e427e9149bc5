"""Tables as people keep them: with summaries, gaps, signs, durations and formulas."""

import datetime
import io
import zipfile

import pytest
import xlsxwriter

Y = [2.5, 4.25, 3.5, 7.75]
ROWS = "1,2.5\n2,4.25\n3,3.5\n4,7.75\n"
CLEAN = "t,y\n" + ROWS
NAMED = "site,t,y\na,1,2.5\nb,2,4.25\nc,3,3.5\nd,4,7.75\n"


def problem(data="d.csv", column="y"):
    return f"data: {data}\nvariables: {{a: [0, 1]}}\nlet: {{got: {column}}}\nminimize: a * sum(got)\n"


def got(desk, content, data="d.csv", name="d.csv"):
    desk.write(content, name)
    return desk.let(problem(data), "got", a=1)


SUMMARIES = {
    "statistics": NAMED + "Mean,2.5,4.5\nStd dev,1.29,2.28\nCount,4,4\n",
    "statistics apart": NAMED + "\nn,4,4\nMin,1,2.5\nMax,4,7.75\nAverage:,,4.50\nCV (%),52,51\n",
    "labels among numbers": CLEAN + "Mean,4.5\nSD,2.3\n",
    "stale total": NAMED + "TOTAL,,17\n",
    "subtotals": NAMED.replace("c,", "Subtotal,3,6.75\nc,") + "Subtotal,7,11.25\nGrand total,10,18\n",
    "named subtotals": NAMED.replace("c,", "North total,3,6.75\nc,") + "South total,7,11.25\n",
    "group means": NAMED.replace("c,", "Mean,1.5,3.38\n\nc,") + "Mean,3.5,5.63\n",
    "unlabelled total": CLEAN + "\n10,18\n",
    "total under one column": CLEAN + ",\n,18\n",
    "total with no empty row": CLEAN + ",18.00\n",
    "unlabelled mean": CLEAN + "\n,4.5\n",
    "label to the right": "t,y,note\n" + ROWS.replace("\n", ",\n") + ",4.5,mean\n",
    "decimal commas": (CLEAN + "\n10,18.0\n").replace(",", ";").replace(".", ","),
}


@pytest.mark.parametrize("content", SUMMARIES.values(), ids=SUMMARIES)
def test_summaries_are_not_readings(desk, content):
    assert got(desk, content) == Y
    (warning,) = desk.read(problem()).warnings
    assert "as a summary" in warning.message


@pytest.mark.parametrize(
    "content",
    [
        NAMED.replace("a,", "N,").replace("c,", "Min,").replace("d,", "SD,"),
        NAMED.replace("b,", "Average,"),
        "size,y\n1,2.5\n2,4.25\n3,3.5\nmax,7.75\n",
        NAMED.replace("d,", "Total nitrogen,"),
        CLEAN.replace("3,", "\n3,"),
        CLEAN.replace("4,7", "\n4,7"),
        CLEAN.replace("\n", "\n\n"),
        "t,y\ns,m/s\n" + ROWS,
        "t,y\n-,°C\nSmp,Avg\n" + ROWS,
        "t,y\n(1),(2)\n" + ROWS,
        CLEAN + "\nMeasured in March\n",
    ],
)
def test_readings_are_not_mistaken(desk, content):
    assert got(desk, content) == Y


@pytest.mark.parametrize(
    ("header", "cells", "values"),
    [
        ("y", ["85%", "0.7 %", "0", "-5%"], [0.85, 0.007, 0, -0.05]),
        ("y", ["($250.00)", "$1,250.00", "-$3", "$ -", "$(4)", "12"], [-250, 1250, -3, 0, -4, 12]),
        ("y", ["$1,250", "$900"], [1250, 900]),
        ("y", ["1.250,50 €", "7,25- €", "3 €"], [1250.5, -7.25, 3]),
        ("y", ["(250)", "40"], [-250, 40]),
        ("y (s)", ["00:30", "01:05"], [30, 65]),
        ("y (h)", ["00:30", "26:15"], [0.5, 26.25]),
        ("y [mm:ss]", ["00:30", "01:05"], [30, 65]),
        ("y (min)", ["59:30", "1:00:30"], [59.5, 60.5]),
        ("y", ["0:00:30", "0:01:05.5"], [30, 65.5]),
    ],
)
def test_numbers_in_other_dress(desk, header, cells, values):
    assert got(desk, "\n".join([f"t;{header}", *(f"{t};{cell}" for t, cell in enumerate(cells))])) == values


def test_the_file_or_a_row_of_units_can_settle_durations(desk):
    table = "t,y\ns,min\n1,00:30\n2,01:15\n"
    assert got(desk, table, "{file: d.csv, durations: 'hh:mm'}") == [30, 75]
    assert got(desk, table, "{file: d.csv, durations: mm:ss}") == [0.5, 1.25]


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        (NAMED + "Total,9,99\n", 6, "may be a summary"),
        (NAMED + "Mean,2.5,4.5\nSkewness,0,1.1\n", 7, "may be a summary"),
        (CLEAN + "\n2.5,4.5\n", 7, "may be a summary"),
        (CLEAN + "\n99,18\n", 7, "may be a summary"),
        ("t,y\n1,85%\n2,90\n", 3, "not in the unit of '85%'"),
        ("t,y\n1,$5\n2,€6\n", 3, "not in the unit"),
        ("t,y\n1,(5)\n2,-6\n", 2, "may or may not be negative"),
        ("t,y\n1,00:00\n2,00:30\n", 3, "minutes and seconds, or hours"),
        ("t,y\n1,0:00:30\n2,45\n", 3, "not a duration"),
        ("t,y\n1,2\n2,#N/A\n", 3, "row 3, column 'y'"),
        ("t,y\n1,1$2\n", 2, "not a number"),
    ],
)
def test_what_is_truly_doubtful_names_its_row(desk, content, line, words):
    desk.write(content, "d.csv")
    error = desk.refusal(problem())
    assert (error.location.line, words in error.message) == (line, True)


FIT = "data: d.csv\nvariables: {a: [0, 9]}\nfit: {observed: y, model: a * t, weights: t}\n"


@pytest.mark.parametrize(
    "rows", ["5,\n6,NA\n", "5,#N/A\n6,nan\n", ",9\n6,n/a\n", "NA,NA\n-,1\n"], ids=["y", "words", "t", "both"]
)
def test_a_fit_leaves_out_rows_with_gaps(desk, rows):
    desk.write(CLEAN.replace("3,", rows + "3,"), "d.csv")
    assert desk.objective(FIT, a=1) == sum(t * (y - t) ** 2 for t, y in enumerate(Y, 1))
    document = desk.read(FIT)
    assert [(each.location.line, each.message[:20]) for each in document.warnings] == [
        (4, "left out 2 of 6 rows")
    ]
    assert document.problem.fits[0].observed.size == 4


def test_each_fit_keeps_its_own_readings(desk):
    head = "data: {t: [1, 2, 3], y: [1, null, 5], z: [NA, 4, 9], idle: [1, NA, 1]}\nvariables: {a: [0, 9]}\n"
    fits = "fit: [{observed: y, model: a * cumsum(t)}, {observed: z, model: a * t}]"
    assert desk.objective(head + fits, a=1) == (0 + 1) + (4 + 36)


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ("fit: {observed: y, model: a * cumsum(t)}", "from one row to the next"),
        ("fit: {observed: y, model: a * t}\nconstraints: [a * t <= 9]", "a constraint uses"),
        ("fit: [{observed: y, model: a * t}, {observed: y, model: a}]", "another fit"),
        ("fit: {observed: y, model: a}\nconstraints: [a * t <= 9]", "the cell is empty"),
    ],
)
def test_a_gap_that_matters_elsewhere_is_named(desk, rest, words):
    desk.write(CLEAN.replace("2,", ","), "d.csv")
    assert words in str(error := desk.refusal("data: d.csv\nvariables: {a: [0, 9]}\n" + rest))
    assert "row 3, column 't'" in error.message


def workbook(write):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["t", 1, 2, 3])
        sheet.write(0, 1, "y")
        write(book, sheet)
    return content.getvalue()


def test_formulas_that_were_never_calculated_are_neither_zeros_nor_gaps(desk):
    for stored in (0, ""):
        formulas = [(row, 1, f"=A{row + 1}*2", None, stored) for row in (1, 2, 3)]
        desk.write(workbook(lambda _, sheet, all=formulas: [sheet.write_formula(*f) for f in all]), "d.xlsx")
        error = desk.refusal(FIT.replace("d.csv", "d.xlsx"))
        assert error.message == "row 2, column 'y': the formula in this cell was never calculated"


def test_a_workbook_with_stored_results_and_stray_formats(desk):
    def write(book, sheet):
        for row in (1, 2, 3):
            sheet.write_formula(row, 1, f"=A{row + 1}-1", None, row - 1)
        sheet.write_blank(2, 16_000, None, book.add_format({"bold": True}))
        sheet.write_row(5, 0, ["Total", 3])

    assert got(desk, workbook(write), "d.xlsx", "d.xlsx") == [0, 1, 2]


def test_a_workbook_of_durations(desk):
    def write(book, sheet):
        sheet.write(1, 1, datetime.time(0, 0, 30), book.add_format({"num_format": "mm:ss"}))
        sheet.write(2, 1, datetime.time(0, 30), book.add_format({"num_format": "hh:mm"}))
        sheet.write(3, 1, datetime.timedelta(hours=25), book.add_format({"num_format": "[h]:mm"}))

    assert got(desk, workbook(write), "d.xlsx", "d.xlsx") == [30, 1800, 90_000]


def test_an_open_document_sheet(desk):
    cells = ['office:value-type="string"><text:p>y</text:p>']
    cells += [f'office:value-type="float" office:value="{y}">' for y in Y]
    rows = "".join(
        f"<table:table-row><table:table-cell {c}</table:table-cell></table:table-row>" for c in cells
    )
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="A">{rows}</table:table>')
    assert got(desk, content.getvalue(), "d.ods", "d.ods") == Y


@pytest.mark.parametrize("label", ["Max", "N", "Std", "Mode"])
def test_a_name_is_no_summary_for_matching_some_other_statistic(desk, label):
    assert got(desk, f"model,y\nMini,10\nPro,20\n{label},30\n") == [10, 20, 30]


def test_the_other_columns_show_that_a_comma_groups_thousands(desk):
    assert got(desk, 'price,y\n$45.00,"1,200"\n$80.50,650\n') == [1200, 650]


def test_a_statistic_that_cannot_be_checked_is_not_silently_data(desk):
    assert got(desk, NAMED + "\nCV,52,51\n") == [*Y, 51]
    assert "may be a summary" in desk.read(problem()).warnings[0].message
