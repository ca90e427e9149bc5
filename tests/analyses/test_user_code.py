"""`python` and `command` analyses: what the code is given, and what becomes of its answers and failures."""

import json
import pickle
import shutil
import sys
from pathlib import Path
from textwrap import dedent

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lspcli
from lspcli.reductions import smooth_form
from lspcli.solvers.scoring import Scoring
from lspcli.workers import open_pool

PROBLEM = """
variables: {x: [0, 1]}
analyses:
  sim: {KEYS}
minimize: sim.y
"""
PYTHON = 'python: "model.py:run", inputs: [x]'
COMMAND = f"command: [{json.dumps(sys.executable)}, -S, model.py], inputs: [x]"
COUNTED = """
    def run(x):
        with open("calls", "a") as file:
            print(x, file=file)
        return {"y": x * x, "z": 1000 * x}
    """
# Points beyond the bounds stand for bad designs, because loading never tries them.
MOODY = """
    import os, signal, subprocess, sys, time
    def run(x):
        if x == 2: os.kill(os.getpid(), signal.SIGKILL)
        if x == 3: sys.exit("licence server is down")
        if x == 4:
            helper = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
            with open("helper", "w") as file: print(helper.pid, file=file)
            time.sleep(600)
        if x == 5: return None
        if x == 6: return {"y": [1, 2]}
        if x == 7: return {"other": 1}
        if x >= 8: raise ValueError(f"diverged at {x}")
        return {"y": x, "steps": [1] * (1 + int(9 * x)), "status": "fine"}
    if __name__ == "__main__":
        import json
        print("Solver 1.0\\n{banner}")
        print(json.dumps(run(**json.load(sys.stdin)), indent=1), "\\nbye")
    """


@pytest.fixture
def simulate(write):
    def simulate(code, keys=PYTHON, problem=PROBLEM, **options):
        write("model.py", code)
        return lspcli.load(write("problem.yaml", problem.replace("KEYS", keys)), allow_code=True, **options)

    return simulate


def column(*values):
    return np.array(values, dtype=float)[:, None]


def calls():
    return len(Path("calls").read_text().splitlines())


@pytest.mark.parametrize("keys", [PYTHON, COMMAND])
@pytest.mark.parametrize("command", ["check", "solve", "bench"])
def test_nothing_runs_without_leave(write, lsp, keys, command):
    write("model.py", "open('ran', 'w')")
    ran = lsp(command, write("problem.yaml", PROBLEM.replace("KEYS", keys)))
    assert ran.code != 0
    assert "--allow-code" in ran.err + ran.out
    assert not Path("ran").exists()


def test_inputs_keep_their_kinds_and_outputs_their_shapes(simulate):
    code = """
        import numpy as np
        def run(x, n, sizes, area, stages):
            assert (type(n), type(area), type(stages), sizes.dtype.kind) == (int, float, int, "i")
            return {"y": np.outer(x, sizes) * n, "z": area + stages}
        """
    problem = """
        constants: {k: 3}
        variables: {x: {bounds: [0, 1], size: 2}, n: {bounds: [1, 5], type: integer},
          d: {choices: [4, 8], size: 3}}
        analyses: {sim: {KEYS}}
        let: {twice: "2 * x[0]", y: sim.y, z: sim.z}
        minimize: z
        """
    keys = 'python: "model.py:run", inputs: {x: x, n: n, sizes: d, area: twice, stages: k}'
    named = simulate(code, keys, problem).model.named(np.array([0.5, 1, 2, 4, 8, 4]))
    assert named["y"].tolist() == [[4, 8, 4], [8, 16, 8]]
    assert named["z"] == 4


def test_loading_pays_for_one_point_and_no_point_is_paid_for_twice(simulate):
    problem = PROBLEM + "constraints: [abs(sim.z - 5) <= max(x, 0.5)]"
    model = simulate(COUNTED, problem=problem).model
    form = smooth_form(model)
    assert (calls(), model.probes, model.opaque) == (1, 1, True)
    assert model(column(0.5)).cost == [0.25]
    assert_allclose(model(column(0.5, 0.0, 0.1, -0.0, 0.1)).cost, [0.25, 0, 0.01, 0, 0.01])
    form.function.values(form.extend(column(0.1)))
    assert calls() == 4


def test_algebraic_constraints_can_be_tested_without_the_code(simulate):
    model = simulate(COUNTED, problem=PROBLEM + "constraints: [sim.z <= 5, x <= 0.25]").model
    cheap = model.without_code(column(0.5, 0.125))
    assert calls() == 1
    assert cheap.cost.tolist() == [0, 0]
    assert cheap.excess.tolist() == [[0, 0.25], [0, -0.125]]
    assert_allclose(Scoring(model).typical, [5 + 1000 * float(Path("calls").read_text()), 0.75], atol=0.01)


def test_one_analysis_can_feed_another(simulate):
    problem = PROBLEM.replace("minimize: sim.y", "  last: {KEYS2}\nminimize: last.z")
    problem = problem.replace("KEYS2", 'python: "model.py:run", inputs: {x: sim.y}')
    assert simulate(COUNTED, problem=problem).model(column(0.5)).cost == [250]


def test_python_failures_reject_their_points_and_each_cause_is_told_once(simulate):
    model = simulate(MOODY, problem=PROBLEM.replace("sim.y", "where(sim.y > 0, x, 0)")).model
    x = column(0.1, 2, 3, 5, 6, 7, 8, 9, 9, 0.9)
    assert_array_equal(model(x).cost, [0.1, *[np.nan] * 8, 0.9])
    texts, counts = zip(*model.failures(), strict=True)
    assert counts == (1, 1, 1, 1, 1, 2)
    causes = ["signal 9", "licence server", "no numbers", "shape (2,)", "no number for 'y'"]
    assert all(cause in text for cause, text in zip(causes, texts, strict=False))
    assert texts[-1] == "analysis 'sim': ValueError: diverged at 8.0 (model.py, line 12)"
    assert model.culprit(x[1:-1]) == "analysis 'sim'"
    model.attach(None)
    model(column(9))
    assert [count for _, count in model.failures()] == [1]


def test_a_command_may_chatter_and_fail(simulate):
    model = simulate(MOODY, COMMAND).model
    assert_array_equal(model(column(0.1, 2, 3, 5, 0.9)).cost, [0.1, np.nan, np.nan, np.nan, 0.9])
    causes = ["signal 9", "exit code 1: licence server is down", "printed no JSON object"]
    assert all(cause in text for cause, (text, _) in zip(causes, model.failures(), strict=True))


def test_no_shell_reads_a_command(simulate):
    code = "import json, sys; print(json.dumps({'y': len(sys.argv[1])}))"
    model = simulate(code, COMMAND.replace("model.py", 'model.py, "$HOME; touch hit"')).model
    assert model(column(0.5)).cost == [16]


@pytest.mark.parametrize("keys", [PYTHON, COMMAND])
def test_a_timeout_ends_the_children_too(simulate, until, running, keys):
    model = simulate(MOODY, keys + ", timeout: 1.5").model
    assert_array_equal(model(column(4, 0.5)).cost, [np.nan, 0.5])
    assert model.failures() == [("analysis 'sim': it gave no answer within the timeout of 1.5 s", 1)]
    until(lambda: not running(int(Path("helper").read_text())))


def test_a_bad_point_spares_the_rest_of_its_batch(simulate):
    code = """
        def run(x):
            assert x.max() <= 1, "out of range"
            return {"y": x + len(x), "iterations": 7}
        """
    model = simulate(code, PYTHON + ", batch: 4").model
    assert_allclose(model(column(*np.arange(8) / 10)).cost, 4 + np.arange(8) / 10)
    assert np.isnan(model(column(0.11, 0.12, 2, 0.13)).cost).tolist() == [False, False, True, False]
    assert model.failures() == [("analysis 'sim': AssertionError: out of range (model.py, line 2)", 1)]


def test_code_that_works_only_in_places_loads_and_a_bare_number_is_its_value(simulate):
    code = "def run(x):\n    assert x > 0.9\n    return 2 * x"
    model = simulate(code, problem=PROBLEM.replace("sim.y", "sim.value")).model
    assert model(column(0.95)).cost == [1.9]
    assert model.failures()[0][1] == model.probes - 1


@pytest.mark.parametrize(
    ("code", "keys", "message"),
    [
        (
            "def run(x): 1 / 0",
            PYTHON,
            r"(?s):3:17: .* every point tried \(32\): ZeroDivisionError.* at x = 0",
        ),
        ("def run(x): return {'y': float('nan')}", PYTHON, "no finite number"),
        ("def run(z): pass", PYTHON, "unexpected keyword argument 'x'"),
        ("def run(x): return {'y': 1}", PYTHON + ", batch: true", "one row for each point"),
        ("def run(x): return {'yy': 1}", PYTHON, "Did you mean 'yy'"),
        ("def runs(x): pass", PYTHON, "(?s)model.py has no function 'run'.*Did you mean 'runs'"),
        ("\nimport math\nimport no_such_module", PYTHON, r"cannot import model.py: ModuleNotFound.*line 2"),
        ("import os; os._exit(7)", PYTHON, "crashed with exit code 7 while it was loaded"),
        ("", "command: [./solver], inputs: [x]", "cannot run './solver': not found"),
        ("", "command: [./model.py], inputs: [x]", "chmod"),
        ("", "command: ./solver > log, inputs: [x]", "must be a list of words"),
        ("", 'python: "modle.py:run", inputs: [x]', "cannot read"),
        ("", "python: model.py, inputs: [x]", "must name a file and a function"),
        ("", 'python: "model.py:run"', "has no 'inputs'"),
        ("", 'python: "model.py:run", inputs: [2 * x]', "needs a name"),
        ("", 'python: "model.py:run", inputs: [q]', "unknown name 'q'"),
        ("", PYTHON + ", timeout: 0", "'timeout' cannot be 0"),
        ("", PYTHON + ", batch: 2.5", "'batch' cannot be 2.5"),
        ("", PYTHON + ", command: [ls]", "of two kinds"),
    ],
)
def test_code_that_cannot_work_stops_the_load(simulate, code, keys, message):
    with pytest.raises(lspcli.ProblemError, match=message):
        simulate(code, keys)


def test_what_the_code_prints_stays_out_of_the_results(simulate, lsp_process):
    code = "import os\ndef run(x):\n    print('python'); os.write(1, b'native\\n')\n    return {'y': x}"
    simulate(code)
    ran = lsp_process("solve", "problem.yaml", "--allow-code", "--format", "json", "--max-evals", 30)
    assert ran.json["best"]["objective"] == ran.json["best"]["x"]["x"]
    assert "python\nnative\n" in ran.err


def test_a_problem_takes_its_files_where_its_folder_is_not(write):
    write("job/model.py", "import table\ndef run(x): return {'y': table.A * x + int(open('../b').read())}")
    write("job/table.py", "A = 10")
    write("b", "3")
    path = write("job/problem.yaml", PROBLEM.replace("KEYS", PYTHON + ", files: [table.py, ../b]"))
    sent = pickle.dumps(lspcli.load(path, allow_code=True))
    shutil.rmtree("job")
    Path("b").unlink()
    assert pickle.loads(sent).model(column(0.5)).cost == [8]


@pytest.mark.parametrize("batch", ["false", "5"])
def test_workers_share_the_points_and_change_no_result(simulate, batch):
    code = """
        import os
        import numpy as np
        def run(x):
            open(f"{os.getpid()}.pid", "w").close()
            assert np.all(np.abs(x - 0.2) > 0.03)
            return {"y": x + np.size(x)}
        """
    outcomes = []
    for workers in (1, 2):
        model = simulate(dedent(code), f"{PYTHON}, batch: {batch}").model
        hosts = len(list(Path().glob("*.pid")))
        with open_pool(workers, None) as pool:
            model.attach(pool)
            outcomes.append((model(column(*np.linspace(0, 1, 23))).cost.tobytes(), model.failures()))
    assert outcomes[0] == outcomes[1]
    assert outcomes[0][1]
    assert len(list(Path().glob("*.pid"))) == hosts + 2
