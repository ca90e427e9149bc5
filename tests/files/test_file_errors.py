"""Each fault names its cause, marks the user's own text and offers a fix."""

import pickle

import pytest

X = "variables: {x: [0, 1], v: {bounds: [0, 1], size: 3}}\n"
GOAL = X + "minimize: x\n"


def marked(error):
    at = error.location
    return at.text[at.column - 1 :][: at.width]


def check(desk, content, mark, words):
    error = desk.refusal(content)
    assert words in str(error)
    assert marked(error) == mark
    assert not hasattr(error, "errors")


def test_the_whole_message(desk, lsp):
    desk.write(X + "let:\n  area: x * x\nminimize: x\nconstraints:\n  footprint: 1.2 * aera <= 2e6\n")
    ran = lsp("check", "p.yaml")
    assert (ran.code, ran.out) == (2, "")
    assert ran.err == (
        "p.yaml:6:20: unknown name 'aera' in constraint 'footprint'\n\n"
        "  6 |   footprint: 1.2 * aera <= 2e6\n"
        "    |                    ^^^^\n\n"
        "Did you mean 'area', defined under 'let' on line 3?\n"
    )


@pytest.mark.parametrize(
    ("text", "mark", "words"),
    [
        ("2x", "x", "2 * x"),
        ("2(x + 1)", "(", "2 * (...)"),
        ("x(x + 1)", "x", "x * (...)"),
        ("2πx", "πx", "2 * πx"),
        ("1,5 * x", ",", "decimal point"),
        ("1,000 * x", ",", "thousands"),
        ("1 000 * x", "000", "thousands"),
        ("max(x, 1,5)", "1,5", "one number or two"),
        ("max(1,000,x)", "1,000", "one number or two"),
        ("x * 5% * /", "/", "expected a number"),
        ("v[3]", "3", "Indices start at 0"),
        ("v[x]", "x", "continuous"),
        ("x + 1 / 0", "0", "division by zero"),
        ("x + sqrt(-1)", "sqrt(-1)", "not a finite number"),
        ("x * 1e999", "1e999", "too large"),
        ("sqr(x)", "sqr", "'sqrt'"),
        ("sin(x, x)", "sin(x, x)", "2 arguments"),
        ("(x + 1", "(", "never closed"),
        ("|x|", "|", "abs(x)"),
        ("* x", "*", "expected a number"),
        ("*x", "*x", "refers to nothing"),
        ("LOG(x)", "LOG", "log10"),
        ("=-x^2", "x^2", "spreadsheet"),
        ("v", "v", "sum("),
        ("sum(v + [1, 2])", "v + [1, 2]", "a vector of 3 and a vector of 2"),
        ("cost = 2 * x", "cost", "unknown name"),
        ("x >= 2", "x >= 2", "is a comparison"),
        ("\n  - x", "- x", "minus"),
        ('"x +\n  σ"', "σ", "unknown name"),
        ("'x' + 1", "+", "enclose the whole"),
        ("__import__('os')", "__import__", "unknown function"),
        ("x' + x'", "'", "unexpected character"),
        ("x.__class__", "x.__class__", "catalogue"),
        ("!!python/object/apply:os.getcwd []", "!!python/object/apply:os.getcwd [", "'!'"),
    ],
)
def test_a_bad_objective(desk, text, mark, words):
    check(desk, f"{X}minimize: {text}\n", mark, words)


@pytest.mark.parametrize(
    ("text", "mark", "words"),
    [
        ("[inf, 5]", "inf", "lower bound"),
        ("[0, -∞]", "-∞", "upper bound"),
        ("[[0, 1], [.inf, .inf]]", ".inf", "lower bound"),
        ("{max: [1, -inf]}", "-inf", "upper bound"),
        ("inf", "inf", "'free'"),
        ("[0, free]", "free", "both bounds"),
        ("[0, 2 * inf]", "inf", "stands alone"),
        ("[[0, inf], [0, [1, 2]]]", "[0, [1, 2]]", "one pair"),
        ("{bounds: [0, 1], min: 0.5}", "0.5", "both 'bounds' and 'min'"),
        ("{choices: [1, 2], max: 3}", "3", "both 'choices' and 'max'"),
        ("{min: 5, max: 1}", "1", "5 > 1"),
        ("{min: [0, 0], max: [1, 2, 3]}", "[1, 2, 3]", "a vector of 2 and a vector of 3"),
        ("{max: 5, step: 0.5}", "0.5", "lower bound"),
        ("{bounds: free, scale: log}", "free", "above zero"),
        ("{max: 0, scale: log}", "0", "above zero"),
        ("{bounds: [0, inf], type: binary}", "[0, inf]", "0 or 1"),
        ("{min: 0, initial: -1}", "-1", "0 to inf"),
        ("{min: 0, scale: log, initial: 0.0}", "0.0", "above zero"),
        ("{bounds: free, type: integer, initial: 2.4}", "2.4", "nearest allowed value is 2"),
        ("{min: 0, initial: [1, 2]}", "[1, 2]", "not a vector of 2"),
        ("{initial: 3}", "{initial: 3}", "'free'"),
        ("[0]", "[0]", "only one bound"),
        ("{type: integer}", "{type: integer}", "no bounds"),
        ("[5, 1]", "[5, 1]", "5 > 1"),
        ("[0, 1,5]", "1,5", "decimal point"),
        ("[0,1,000]", "1,000", "thousands"),
        ("[0,1,5]", "[0,1,5]", "3 bounds"),
        ("(0, 1)", "(0, 1)", "square brackets"),
        ("0 <= y <= 1", "0 <= y <= 1", "square brackets"),
        ("[0 1]", "0 1", "comma may be missing"),
        ("[0, 1)", "[", "never closed"),
        ("5", "5", "'constants'"),
        ("[-1e308, 1e308]", "[-1e308, 1e308]", "too wide"),
        ("{choices: [1,5, 2,5]}", "1,5", "one number or two"),
        ("{choices: [steel, wood]}", "[steel, wood]", "catalogue"),
        ("{choices: [1, 2], bounds: [0, 3]}", "[0, 3]", "both"),
        ("{bounds: [0, 1], step: 0,5}", "5", "decimal point"),
        ("{bounds: [0, 1], step: 0}", "0", "above zero"),
        ("{bounds: [0, 1], step: 5}", "5", "wider"),
        ("{bounds: [0, 1], size:3}", "size:3", "space"),
        ("{bounds: [0, 1], size: 2.5}", "2.5", "whole number"),
        ("{bounds: [[0, 1], [0, 2]], size: 3}", "3", "bounds for 2"),
        ("{bounds: [-1, 1], scale: log}", "[-1, 1]", "above zero"),
        ("{bounds: [0.2, 0.8], type: integer}", "[0.2, 0.8]", "no whole number"),
        ("{bounds: [0, 1], type: intger}", "intger", "'integer'"),
        ("{bonds: [0, 1]}", "bonds", "'bounds'"),
        ("[0, x]", "x", "variable 'x' cannot be used"),
        ("{catalogue: {n: [a, a], k: [1, 2]}}", "a", "two rows"),
        ("{catalogue: {n: [a, b], k: [1]}}", "k", "has 1 values"),
    ],
)
def test_a_bad_variable(desk, text, mark, words):
    check(desk, f"variables:\n  x: [0, 1]\n  y: {text}\nminimize: x + y\n", mark, words)


@pytest.mark.parametrize(
    ("text", "mark", "words"),
    [
        ("constraint: [x <= 1]", "constraint", "'constraints'"),
        ("Minimise: x", "Minimise", "twice"),
        ("fit: 2", "2", "both"),
        ("constants: {a: 1, a: 2}", "a", "twice"),
        ("let: {x: 1}", "x", "already defined under 'variables'"),
        ("let: {a: e, e: 1}", "e", "before it has a value"),
        ("constants: {pipe size: 1}", "pipe size", "pipe_size"),
        ("constants: {a: [[1, 2], [3]]}", "[3]", "equally long"),
        ("constants:\n  a:1\n  b: 2", ":", "space is missing"),
        ("constants:\n  a: 1\n\tb: 2", "\t", "tabs and spaces"),
        ("constants:\n  a: 1\n    b: 2", ":", "Line up"),
        ("constants:\n\ta: 1\n  b: 2", "  ", "tabs and spaces"),
        ("constants: {a: [1 -2 -3]}", "1 -2 -3", "comma may be missing"),
        ("constants:\n  a: [1, 2  # row\n    -3, 4]", "2  # row", "comma may be missing"),
        ("constants: {a: '2 * [1 -2]'}", "1 -2", "comma may be missing"),
        ("constants: {a: [2024-01-05]}", "2024-01-05", "date"),
        ("constraints: [x <= 1,5]", "5", "decimal point"),
        ("```", "```", "Markdown"),
        ("// note", "//", "Start it with #"),
        ("let:\n  a:\n    - x + 1", "- x + 1", "minus sign"),
        ("constraints: [x + 1]", "x + 1", "nothing is compared"),
        ("constraints: [x != 1]", "x != 1", "abs(a - b)"),
        ("constraints:\n  - x <= 1\n    - x >= 0", "-", "join two constraints"),
        ("start: {y: 1}", "y", "not a variable"),
        ("start: {x: 2}", "2", "0 to 1"),
        ("start: {v: [0, 1]}", "[0, 1]", "a vector of 3"),
        ("solver: {sead: 1}", "sead", "'seed'"),
        ("solver: {keep: 1}", "1", "at least"),
        ("solver: {allow-code: true}", "allow-code", "command line"),
        ("expect: {status: done}", "done", "converged"),
        ("expect: {x: {x: 0}}", "{x: 0}", "no value for v"),
        ("data: absent.csv", "absent.csv", "cannot read"),
        ("data: .", ".", "not an ordinary file"),
        ('data: "C:\\data.csv"', "\\", "backslash"),
        ("---\nname: b", "name: b", "second document"),
        ("name: a\x1b[2J", "\x1b", "control character"),
    ],
)
def test_a_bad_section(desk, text, mark, words):
    check(desk, f"{GOAL}{text}\n", mark, words)


@pytest.mark.parametrize(
    ("content", "words"),
    [("", "empty"), ("t,y\n1,2", "mapping"), (X, "no objective"), ("minimize: x", "no variables")],
)
def test_a_file_that_is_no_problem(desk, content, words):
    assert words in desk.refusal(content).message


def test_all_errors_come_at_once_and_none_twice(desk):
    error = desk.refusal(
        "constnts: {k: 2, bad: 1 / 0}\n"
        "variables: {x: [1, 0], y: [0, k], z: [0, bad]}\n"
        "let: {a: x + 1, b: y +}\n"
        "fit: {observed: obs, model: mod + a}\n"
        "constraints: [b <= 1, y <= q]\n"
    )
    assert list(map(marked, error.errors)) == ["constnts", "0", "[1, 0]", "+", "obs", "mod", "q"]
    assert all(str(each) in str(error) for each in error.errors)
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_a_flood_of_errors_is_cut_short(desk):
    error = desk.refusal(GOAL + "constraints:\n" + "".join(f"- q{i} <= 1\n" for i in range(500)))
    assert str(error).endswith("20 errors so far; there may be more.")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("minimize: x", ["do not depend on v"]),
        ("minimize: x + v[1] + v[2]", ["do not depend on v[0]"]),
        ("let: {u: x}\nminimize: sum(v)", ["do not depend on x"]),
        ("minimize: x\nconstraints: [v <= 1, 1 <= 2, 3 == 2]", ["always holds", "never holds"]),
        ("minimize: sum(v)\nconstraints: [floor(x) < 1, x < 1]", []),
    ],
)
def test_warnings(desk, text, words):
    warnings = desk.read(X + text).warnings
    assert len(warnings) == len(words)
    assert all(w.message.endswith(word) and w.location for w, word in zip(warnings, words, strict=True))


def test_a_strict_comparison_of_whole_numbers_is_pointed_out(desk):
    document = desk.read("variables: {n: {bounds: [0, 9], type: integer}}\nmaximize: n\nconstraints: n < 5")
    assert "read as '<='" in document.warnings[0].message
