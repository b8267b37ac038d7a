"""`compare` in several processes, and on a real Dask cluster that the tests start on loopback."""

import json
import logging.handlers
import socket
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest
from support.workbooks import bet, run, save

import latenet
from latenet.cli.console import Console, progress_bar
from latenet.studies import cluster

MANY = [["Scenario", "What", "Multiply by"], *([f"S{n}", "Opening", n] for n in range(2, 12))]
MANY_COSTS = [100 * n + 20 for n in range(1, 12)]


def costs(data):
    return [one["total_cost"] for one in data["runs"]]


@pytest.fixture
def children(monkeypatch):
    """The processes that are started."""
    started, start = [], subprocess.Popen

    def popen(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr("latenet.solver.child.subprocess", SimpleNamespace(**vars(subprocess) | {"Popen": popen}))
    return started


def test_jobs_give_the_same_answers_in_the_same_order(capsys, tmp_path, children):
    path = save(bet(), tmp_path / "bet.xlsx")
    alone, together = (run(capsys, "compare", path, "--regret", "--jobs", jobs)[1] for jobs in (1, 2))
    assert (costs(together), together["regret"]) == ([120, 180, 190, None], alone["regret"])
    assert together["runs"][3]["problems"] == alone["runs"][3]["problems"]
    assert [process.returncode is not None for process in children] == [True, True]


def test_a_process_that_dies_costs_one_run(capsys, tmp_path, monkeypatch, children):
    def kill_one(_, done, total):
        if done == 2:
            children[0].kill()

    monkeypatch.setattr(Console, "tally", kill_one)
    code, data = run(capsys, "compare", save(bet(Scenarios=MANY), tmp_path / "bet.xlsx"), "--jobs", 2)
    (lost,) = (one for one in data["runs"] if one["status"] != "optimal")
    assert (code, lost["status"], "ended suddenly" in lost["problems"][0]["message"]) == (0, "error", True)
    assert all(cost in (None, known) for cost, known in zip(costs(data), MANY_COSTS, strict=True))


def test_the_progress_bar():
    assert progress_bar(3, 12) == "[####------------] 3/12 "


def test_an_unreachable_scheduler_is_a_clear_error(capsys, plan_file, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        code, data = run(capsys, "compare", plan_file, "--scheduler", address)
    assert (code, f"No Dask scheduler answers at '{address}'" in data["problems"][0]["message"]) == (2, True)


def test_without_dask_its_own_package_is_named(capsys, plan_file, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    code, data = run(capsys, "compare", plan_file, "--scheduler", "")
    assert (code, data["problems"][0]["message"].endswith("pip install distributed")) == (2, True)


def wait_for(condition):
    ends = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < ends
        time.sleep(0.05)
    return found


@pytest.fixture
def dask(tmp_path):
    """The address of a scheduler, and its two workers. Each runs in an empty folder of its own."""
    distributed = pytest.importorskip("distributed")
    started, file = [], tmp_path / "scheduler.json"

    def start(*words):
        folder = tmp_path / f"node{len(started)}"
        folder.mkdir()
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *words, *local, "--scheduler-file", str(file)]
        started.append(subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--no-nanny", "--nthreads", "1", "--local-directory", ".")
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, *started
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_cluster_outlives_a_worker_and_a_lost_scheduler_leaves_rows(capsys, tmp_path, monkeypatch, dask):
    address, scheduler, worker, _ = dask
    path = save(bet(Scenarios=MANY), tmp_path / "bet.xlsx")
    code, data = run(capsys, "hedge", path, "--scheduler", address)
    assert (code, data["foresight_cost"]) == (0, pytest.approx(sum(MANY_COSTS) / len(MANY_COSTS)))

    def midway(_, done, total):
        if done == 0:
            path.unlink(missing_ok=True)  # no worker can read the plan from a disk
        if done == 1:
            worker.kill()

    monkeypatch.setattr(Console, "tally", midway)
    code, data = run(capsys, "compare", path, "--scheduler", address)
    assert (code, costs(data), worker.wait(10) != 0) == (0, MANY_COSTS, True)

    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 1)
    monkeypatch.setattr(Console, "tally", lambda _, done, total: done == 1 and scheduler.kill())
    heard = logging.handlers.BufferingHandler(1000)
    monkeypatch.setattr(logging.getLogger("distributed"), "handlers", [heard])
    code, data = run(capsys, "compare", save(bet(Scenarios=MANY), path), "--scheduler", address)
    assert (code, {one["status"] for one in data["runs"]}, heard.buffer) == (0, {"optimal", "error"}, [])
    assert "The connection to the scheduler" in data["runs"][-1]["problems"][0]["message"]


def test_other_versions_are_refused_before_anything_is_sent(capsys, plan_file, monkeypatch, dask):
    monkeypatch.setattr(cluster.Cluster, "_run", None)
    monkeypatch.setattr(cluster, "VERSION", "99.0")
    code, data = run(capsys, "compare", plan_file, "--scheduler", dask[0])
    assert (code, f"has latenet {latenet.__version__}. Install 99.0" in data["problems"][0]["message"]) == (2, True)
    monkeypatch.setattr(cluster, "sys", SimpleNamespace(version_info=(3, 99)))
    code, data = run(capsys, "compare", plan_file, "--scheduler", dask[0])
    assert (code, "Start the cluster with Python 3.99" in data["problems"][0]["message"]) == (2, True)
