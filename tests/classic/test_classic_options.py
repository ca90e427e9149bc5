import pytest

import lspcli

BOWL = "variables: {x: [-5, 5]}\nminimize: (x - 1)^2\n"


def test_flags_file_and_keywords_mean_the_same(lsp, write):
    plain = write("plain.yaml", BOWL)
    own = write("own.yaml", BOWL + "solver: {method: classic, skew: off, stop_at: 1e-9}")
    flagged = lsp(
        "solve", plain, "--method", "classic", "--skew", "off", "--stop-at", "1e-9", "--format", "json"
    )
    result = lspcli.solve(lspcli.load(plain), method="classic", skew=False, stop_at=1e-9).to_dict()
    assert (
        flagged.json["history"] == lsp("solve", own, "--format", "json").json["history"] == result["history"]
    )
    assert result["history"] != lspcli.solve(lspcli.load(plain), method="classic").to_dict()["history"]
    assert flagged.json["nf"] > 0


def test_a_classic_option_is_refused_with_auto(lsp, write):
    ran = lsp("solve", write("p.yaml", BOWL), "--skew", "off")
    assert ran.code == 2
    assert "--method classic" in ran.err
    with pytest.raises(lspcli.ProblemError, match="'taper' is an option of the classic method"):
        lspcli.solve(lspcli.load(write("q.yaml", BOWL + "solver: {taper: on}")))


def test_a_file_written_for_classic_can_be_run_with_auto(lsp, write):
    file = write("p.yaml", BOWL + "solver: {method: classic, taper: on}")
    result = lsp("solve", file, "--method", "auto", "--format", "json").json
    assert (result["method"], "nf" in result) == ("auto", False)


@pytest.mark.parametrize(
    "flags",
    [
        ("--skew", "maybe"),
        ("--survivors", "1"),
        ("--least-share", "0"),
        ("--clusters", "2.5"),
        ("--clusters", "few"),
    ],
)
def test_bad_values_are_refused(lsp, write, flags):
    ran = lsp("solve", write("p.yaml", BOWL), "--method", "classic", *flags)
    assert (ran.code, flags[0] in ran.err) == (2, True)


def test_help_keeps_the_classic_flags_in_their_own_panel(lsp):
    before, heading, after = lsp("solve", "--help").out.partition("With --method classic:")
    assert heading
    assert all(line.startswith(" ") for line in after.strip("\n").splitlines())
    assert "--max-evals" in before
    assert "--rhombohedron" in after
    assert "--rhombohedron" not in before


@pytest.mark.parametrize("name", ["two-corners", "treatment-basin"])
def test_a_resumed_search_equals_an_unbroken_one(lsp, repository, name):
    solve = ["solve", repository / f"specs/thesis/{name}.yaml", "--format", "json"]
    solve += ["--method", "classic", "--keep", "30", "--feasibility", "1e-4"]
    whole = lsp(*solve).json
    assert lsp(*solve, "--max-evals", whole["evaluations"] // 2, "--save", "half.run").code == 4
    resumed = lsp(*solve, "--max-evals", "1e9", "--resume", "half.run").json
    assert resumed | {"seconds": 0} == whole | {"seconds": 0}
