import re


def row(ran, label):
    return next(line.split() for line in ran.out.splitlines() if line.startswith(label + " "))


def test_the_summary_gives_the_design_its_units_and_what_limits_it(lsp, fence):
    ran = lsp("solve", fence)
    assert re.search(r"(Optimal, proved|Best found, and found again): the \w+ is 200 ", ran.prose)
    _, value, unit, *_ = row(ran, "length")
    assert (round(float(value), 2), unit) == (20, "m")
    assert row(ran, "used") == ["used", "40"]
    assert row(ran, "material") == ["material", "40", "<=", "40", "100%", "active", "10"]
    assert row(ran, "plot") == ["plot", "20", "<=", "90", "22.2%", "met"]
    assert "How the search knows" in ran.out
    assert ran.out.startswith(("Optimal", "Best found"))
    assert len(ran.out.splitlines()) <= 24


def test_ten_digits_are_shown(lsp, write):
    ran = lsp("solve", write("p.yaml", "variables: {x: [1000 * pi, 5000]}\nminimize: x / 1e12"))
    assert row(ran, "x")[1] == "3141.592654"
    assert "3.141592654e-9" in ran.out


def test_optima_stand_side_by_side(lsp, twins):
    ran = lsp("solve", twins)
    match = re.search(r"2 global optima.* Variable #1 #2 ─+ x (\S+) (\S+)", ran.prose)
    assert sorted(round(float(value), 3) for value in match.groups()) == [-2, 2]


def test_a_local_optimum_is_listed_apart(lsp, write):
    ran = lsp("solve", write("p.yaml", "variables: {x: [-5, 5]}\nminimize: min((x - 2)^2, (x + 2)^2 + 1)"))
    match = re.search(r"1 local optimum # x Objective ─+ 1 (\S+) (\S+)", ran.prose)
    assert [round(float(value), 3) for value in match.groups()] == [-2, 1]


def test_hundreds_of_optima_take_one_screen(lsp, write):
    file = write("p.yaml", "variables: {n: {bounds: [1, 400], type: integer}}\nminimize: n % 2")
    ran = lsp("solve", file)
    assert "200 global optima" in ran.out
    assert "and 180 more" in ran.out
    assert len(ran.out.splitlines()) < 50


def test_a_long_vector_does_not_hide_other_variables(lsp, write):
    file = write(
        "p.yaml", "variables:\n  v: {bounds: [0, 1], size: 300}\n  last: [0, 1]\nminimize: sum(v) + last"
    )
    ran = lsp("solve", file, "--max-evals", 500)
    assert row(ran, "last")
    assert "and 288 more rows; --format json" in ran.out
    assert max(map(len, ran.out.splitlines())) <= 80


def test_an_infeasible_summary_offers_no_best_design(lsp, impossible):
    ran = lsp("solve", impossible)
    assert "Infeasible, proved: no design is feasible" in ran.out
    assert "Best design" not in ran.out
    assert round(float(row(ran, "reach")[1]), 2) == 1


def test_the_users_text_is_neither_markup_nor_control_codes(lsp, write):
    file = write(
        "p.yaml",
        r"""
        name: "[/bold] :smile: \e[2J"
        description: "bell \a and \x9b"
        variables:
          x: {bounds: [0, 1], unit: "[red]m\e]0;"}
        minimize: x
        constraints:
          "[link=x]\e[1m": x >= 0.5
        """,
    )
    for command in ("solve", "check"):
        ran = lsp(command, file)
        assert "[/bold] :smile:" in ran.out
        assert "[red]m" in ran.out
        data = lsp(command, file, "--format", "json")
        assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f]", ran.out + ran.err + data.out + data.err)


def test_each_of_many_constraints_shows_its_active_rows_or_its_tightest(lsp, write):
    file = write(
        "p.yaml",
        """
        variables: {v: {bounds: [-9, 9], size: 10}}
        minimize: sum((v - [5, 0, 5, 0, -2, 0, 0, 0, 0, 0])^2)
        constraints: {cap: v <= 1, floor: v >= -8}
        """,
    )
    shown = (
        "cap[0] 1 <= 1 100% active -8 cap[2] 1 <= 1 100% active -8 floor[4] -2 >= -8 25% met ... and 17 more"
    )
    assert shown in lsp("solve", file).prose
