"""What is said about how a search went."""

import pytest

import lspcli

SQUARE = "variables: {x: [-5, 5], y: [-5, 5]}\n"
BOWL = SQUARE + "minimize: (x - 1)^2 + (y + 2)^2\n"
PIT = "variables: {{x: [-5, 5]}}\nminimize: 1 + 0.02 * x^2 - exp(-((x - 1) / {})^2)"


def test_a_narrow_pit_is_a_fissure_and_a_wide_one_is_not(notes, method):
    # The start makes sure that the pit is found.
    assert "there may be others" in notes(PIT.format(0.05) + "\nstart: {x: 1.03}", method)["fissure"]
    assert "fissure" not in notes(PIT.format(1.5), method)


def test_a_sudden_drop_of_the_classic_level(notes):
    text = "variables: {x: [-5, 5]}\nminimize: 10 + x^2 - 5 * (abs(x - 0.02) < 0.005)"
    assert "suddenly turned up" in notes(text, "classic")["fissure"]


def test_ripples_are_no_fissure(notes, method):
    assert "fissure" not in notes("variables: {x: [-1, 1]}\nminimize: x^2 - cos(18 * x)", method)


def test_a_search_stopped_in_its_descent_was_still_improving(notes, method):
    text = "variables: {x: {bounds: [-5, 5], size: 6}}\nminimize: sum((x - 1)^2)"
    if method == "auto":
        # Too large and too rough for any search to finish within the budget.
        text = "variables: {n: {bounds: [0, 999], type: integer, size: 200}}\nminimize: sum((n - 300)^2)"
    found = notes(text, method, max_evals=2000)
    assert "--max-evals" in found["limit"]
    assert "still improving" in found["still_improving"]


def test_a_search_stopped_long_after_its_last_gain_was_not(notes):
    found = notes("variables: {x: [-5, 5]}\nminimize: x^2 + 10", "classic", stop_at=0, max_evals=600)
    assert found.keys() == {"limit"}


def test_a_stopping_rule_too_loose_for_the_units(notes):
    text = SQUARE + "minimize: 1e-4 * (x^2 + y^2)"
    assert "--stop-at" in notes(text, "classic")["still_improving"]
    assert notes(text, "classic", stop_at=1e-14) == {}


def test_a_very_small_feasible_region(notes, method):
    text = SQUARE + "minimize: x * y\nconstraints: [(x - 1)^2 + (y - 2)^2 <= {}]".replace("{}", "RADIUS^2")
    options = {"penalty_floor": 1e4} if method == "classic" else {}
    assert "small_feasible_region" in notes(text.replace("RADIUS", "0.05"), method, **options)
    assert "small_feasible_region" not in notes(text.replace("RADIUS", "2"), method, **options)


def test_many_undefined_designs_name_the_expression(notes, method):
    text = SQUARE + "let: {fine: x^2, root: sqrt(x + SHIFT)}\nminimize: fine + (root - 2)^2 + y^2"
    assert "most often in 'root'" in notes(text.replace("SHIFT", "-1"), method)["undefined"]
    assert "undefined" not in notes(text.replace("SHIFT", "4.9"), method)


@pytest.mark.parametrize(
    ("prove", "code", "bound"),
    [(False, "infeasible", "the upper bound 1 of y"), (None, "conflict", "y <= 1")],
)
def test_conflicting_constraints_and_bounds_are_named(notes, prove, code, bound):
    message = notes(
        """
        variables: {x: [0, 10], y: [0, 1], z: [0, 1]}
        minimize: (z - 0.5)^2
        constraints: {demand: x + y >= 8, supply: x <= 5, harmless: z <= 2}
        """,
        prove=prove,
    )[code]
    assert all(words in message for words in ("'demand'", "'supply'", bound, "loosen"))
    assert "harmless" not in message


@pytest.mark.parametrize(("prove", "code"), [(False, "infeasible"), (None, "conflict")])
def test_a_constraint_that_is_impossible_alone(notes, prove, code):
    assert "by itself" in notes(BOWL + "constraints: {never: (x - 1)^2 + 1 <= 0}", prove=prove)[code]


def test_a_search_cut_short_does_not_blame_the_constraints(notes):
    message = notes(BOWL + "constraints: [(x - y - 1)^2 + (x + y - 1)^2 <= 1e-6]", max_evals=3)["infeasible"]
    assert "cut short" in message


@pytest.mark.parametrize(("edge", "failures"), [(0.5, 1), (2, 0)])
def test_each_cause_of_failure_in_the_users_code_is_given_once(write, edge, failures):
    write(
        "model.py",
        f"""
        def run(x):
            if x > {edge}:
                raise ValueError(f"mesh broke at {{x}}")
            return {{"cost": (x - 0.2) ** 2}}
        """,
    )
    text = (
        "variables: {x: [0, 1]}\nanalyses: {sim: {python: 'model.py:run', inputs: [x]}}\nminimize: sim.cost"
    )
    result = lspcli.solve(lspcli.load(write("p.yaml", text), allow_code=True), method="classic", keep=30)
    assert [(each.code, "mesh broke" in each.message) for each in result.diagnostics] == [
        ("analysis_failed", True)
    ] * failures


def test_the_notes_own_evaluations_are_counted_and_stay_within_the_budget(write):
    problem = lspcli.load(write("p.yaml", SQUARE + "minimize: x^2 + 0 * y"))
    full = lspcli.solve(problem, method="classic")
    searched = full.history[-1].evaluations
    assert searched < full.evaluations <= searched + 10
    tight = lspcli.solve(problem, method="classic", max_evals=searched + 1)
    assert (tight.status, tight.best) == ("converged", full.best)
    assert tight.evaluations <= searched + 1


def test_notes_reach_the_terminal_and_the_json(lsp, write):
    file = write("p.yaml", "variables: {x: [1, 2]}\nminimize: x")
    (note,) = lsp("solve", file, "--format", "json").json["diagnostics"]
    assert note["code"] == "on_bound"
    assert note["message"] in lsp("solve", file).prose
