"""Pools of local processes and of Dask workers. Every socket is on 127.0.0.1."""

import math
import os
import pickle
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from operator import call, methodcaller
from pathlib import Path

import numpy as np
import pytest

import lspcli
from lspcli.model.stops import Limit
from lspcli.reductions import smooth_form
from lspcli.workers import open_pool

PROBLEM = """
variables: {x: [0, 1]}
analyses: {sim: {python: "model.py:run", inputs: [x]}}
minimize: sim.y
"""
# It runs in a child of the worker, so its parent is the worker itself.
MODEL = """
import os, signal, time
from pathlib import Path
def run(x):
    marks = Path({marks!r})
    (marks / f"{{os.getpid()}}.pid").touch()
    if x == 2 and not (marks / "killed").exists():
        (marks / "killed").touch()
        os.kill(os.getppid(), signal.SIGKILL)
        time.sleep(600)
    if x == 99:
        # This never lets go of the interpreter, so the process cannot end itself.
        sum(range(10**15))
    if x >= 100:
        (marks / f"{{os.getpid()}}.stuck").touch()
        (marks / f"{{os.getppid()}}.parent").touch()
        time.sleep(600)
    return {{"y": x * x}}
"""
DOOMED = """
import itertools, time
calls = itertools.count()
def run(x, k):
    if k and next(calls) > 10:
        open("stuck", "w").close()
        time.sleep(600)
    return {"y": x + k}
"""
STUCK_RUN = """
import sys, numpy, lspcli
from lspcli.workers import open_pool
model = lspcli.load("job/problem.yaml", allow_code=True).model
with open_pool(int(sys.argv[1]), *sys.argv[2:]) as pool:
    model.attach(pool)
    model(numpy.arange(100.0, 120)[:, None])
"""


@pytest.fixture
def job(write, tmp_path):
    write("job/model.py", MODEL.format(marks=str(tmp_path)))
    return write("job/problem.yaml", PROBLEM)


def pids(suffix):
    return [int(path.stem) for path in Path().glob(f"*.{suffix}")]


def start_cluster(workers):
    distributed = pytest.importorskip("distributed", reason="the 'cluster' extra is not installed")
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Without a dashboard the scheduler still serves HTTP, by default on a fixed port.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        silence_logs=50,
    )


@pytest.fixture(scope="module")
def cluster():
    with start_cluster(2) as cluster:
        yield cluster


@pytest.fixture(params=["local", "dask"])
def place(request):
    """The arguments of `open_pool` for two workers."""
    return (
        (2, None) if request.param == "local" else (1, request.getfixturevalue("cluster").scheduler_address)
    )


def test_one_worker_is_this_process():
    with open_pool(1, None) as pool:
        assert pool.map(call, [os.getpid]) == [os.getpid()]


def test_results_keep_their_order_and_errors_their_place(place):
    with open_pool(*place) as pool:
        assert pool.size == 2
        assert os.getpid() not in pool.map(call, [os.getpid] * 4)
        assert pool.map(math.factorial, [9000, *range(20)]) == [math.factorial(n) for n in [9000, *range(20)]]
        assert pool.map(abs, []) == []
        stream = pool.imap(math.sqrt, [4, -1, 9])
        assert next(stream) == 2
        with pytest.raises(ValueError, match=r"domain|nonnegative"):
            next(stream)
        assert pool.map(abs, [-1]) == [1]


def test_a_whole_problem_can_be_sent_to_a_worker(place, repository):
    problem = lspcli.load(repository / "specs/analyses/hanoi-network.yaml")
    x = problem.space.survey(5)
    form = smooth_form(problem.model)
    form.function.values(form.extend(x))
    problem.model(x)
    with open_pool(*place) as pool:
        (values,) = pool.map(methodcaller("__call__", x), [pickle.loads(pickle.dumps(problem)).model])
    assert np.array_equal(values.excess, problem.model(x).excess)


def test_a_worker_killed_in_mid_run_costs_no_result_and_no_disk_is_shared(place, job, until, running):
    model = lspcli.load(job, allow_code=True).model
    (own,) = pids("pid")
    shutil.rmtree("job")
    x = np.linspace(0, 3, 25)
    with open_pool(*place) as pool:
        model.attach(pool)
        assert np.array_equal(model(x[:, None]).cost, x * x)
    assert Path("killed").exists()
    assert model.failures() == []
    until(lambda: not any(running(pid) for pid in pids("pid") if pid != own))


@pytest.mark.parametrize("stuck", [99, 100])
def test_a_deadline_ends_the_workers_code_and_keeps_what_was_answered(place, job, until, running, stuck):
    model = lspcli.load(job, allow_code=True).model
    (own,) = pids("pid")
    with open_pool(*place) as pool:
        model.attach(pool)
        model(np.linspace(0, 1, 16)[:, None])
        model.attach(pool, time.perf_counter() + 3)
        model(np.array([[3.0]]))
        with pytest.raises(Limit, match="max_time"):
            model(np.array([[stuck], [4.0], [5.0]]))
        assert model(np.array([[4.0], [5.0]])).cost.tolist() == [16, 25]
        model.attach(pool)
        assert model(np.array([[6.0], [7.0]])).cost.tolist() == [36, 49]
    until(lambda: not any(running(pid) for pid in pids("pid") if pid != own))


def test_a_cluster_is_given_time_to_get_workers_back_and_is_then_given_up(job, until, monkeypatch):
    model = lspcli.load(job, allow_code=True).model
    with start_cluster(1) as cluster, open_pool(1, cluster.scheduler_address) as pool:

        def lose_workers():
            cluster.scale(0)
            until(lambda: not cluster.scheduler.workers and not cluster.workers)

        model.attach(pool)
        lose_workers()
        threading.Timer(1, cluster.scale, [1]).start()
        assert model(np.array([[3.0]])).cost == [9]
        lose_workers()
        monkeypatch.setattr("lspcli.workers.cluster._RETURN_SECONDS", 0.1)
        with pytest.raises(Limit, match="failed"):
            model(np.array([[4.0]]))
        assert model(np.array([[3.0]])).cost == [9]
        assert "every worker was lost" in model.failures()[0][0]


@pytest.mark.parametrize("command", ["solve", "sweep", "bench"])
def test_commands_end_with_what_they_have_when_every_worker_is_gone(write, lsp, until, monkeypatch, command):
    monkeypatch.setattr("lspcli.workers.cluster._RETURN_SECONDS", 0.1)
    write("model.py", DOOMED)
    write("problem.yaml", "constants: {k: 0}" + PROBLEM.replace("[x]", "[x, k]"))
    write("later.yaml", "constants: {k: 1}" + PROBLEM.replace("[x]", "[x, k]"))
    words = {"solve": ["--set", "k=1"], "sweep": ["--vary", "k=0:1:2"], "bench": ["later.yaml"]}[command]
    with start_cluster(1) as cluster:
        threading.Thread(target=lambda: until(Path("stuck").exists) and cluster.scale(0)).start()
        flags = [
            "--allow-code",
            "--max-evals",
            40,
            "--format",
            "json",
            "--scheduler",
            cluster.scheduler_address,
        ]
        ran = lsp(command, "problem.yaml", *words, *flags)
    assert "very worker was lost" in ran.out + ran.err
    if command == "solve":
        assert (ran.code, ran.json["status"]) == (6, "failed")
        assert ran.json["best"]["objective"] == ran.json["best"]["x"]["x"] + 1
    elif command == "sweep":
        assert (ran.code, ran.json["workers_lost"], len(ran.json["steps"])) == (6, True, 1)
    else:
        assert (ran.code, ran.json["passed"], len(ran.json["problems"])) == (1, False, 2)


def interrupt(arguments, stuck, how, until, running):
    command = [sys.executable, "-c", STUCK_RUN, *(str(each) for each in arguments if each)]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True) as run:
        try:
            until(lambda: len(pids("stuck")) >= stuck and pids("parent"))
            os.killpg(run.pid, how)
            run.wait(60)
        finally:
            run.kill()
    until(lambda: not any(map(running, pids("pid"))))


@pytest.mark.parametrize(("workers", "how"), [(1, signal.SIGINT), (2, signal.SIGINT), (2, signal.SIGKILL)])
def test_an_interrupted_run_leaves_no_process_behind(job, until, running, workers, how):
    interrupt([workers], workers, how, until, running)
    until(lambda: not any(map(running, pids("parent"))))


def test_an_interrupted_run_frees_the_cluster(cluster, job, until, running):
    interrupt([1, cluster.scheduler_address], 1, signal.SIGINT, until, running)
    with open_pool(1, cluster.scheduler_address) as pool:
        assert pool.map(abs, range(-8, 0)) == list(range(8, 0, -1))


def test_work_that_always_kills_its_worker_is_given_up():
    with open_pool(2, None) as pool, pytest.raises(lspcli.ProblemError, match="exit code 3"):
        pool.map(os._exit, [3])


def test_an_unreachable_scheduler_is_an_error():
    pytest.importorskip("distributed", reason="the 'cluster' extra is not installed")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(lspcli.ProblemError, match=f"cannot reach .*{address}"), open_pool(1, address):
            pass


def test_a_missing_extra_is_an_error(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(lspcli.ProblemError, match=r"lspcli\[cluster\]"), open_pool(1, "not-used"):
        pass


@pytest.mark.parametrize("workers", [0, -1, 1.5, 10**6])
def test_a_bad_number_of_workers_is_an_error(workers):
    with pytest.raises(lspcli.ProblemError, match="'workers' cannot be"), open_pool(workers, None):
        pass
