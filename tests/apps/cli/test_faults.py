"""Faults of the machine and of the batch system, on one rank and on three."""

import contextlib
import json
import os
import resource
import shlex
import signal
import subprocess
import time
from pathlib import Path

import h5py
import pytest
from driver import DECKS, DISC, ENVIRONMENT, command_line, ghostmg, refusal, solve, summary, write

# Iterations that are slow enough for a signal to arrive between them.
SLOW = ["grid.cells=512", "solver.pre_sweeps=300", "solver.method=multigrid", "solver.tolerance=0"]


def ranks_under(pid):
    """The leaves of a launcher's processes: MPICH puts a proxy between itself and the ranks."""
    tasks = Path(f"/proc/{pid}/task").glob("*/children")
    children = [int(child) for task in tasks for child in task.read_text().split()]
    return [rank for child in children for rank in ranks_under(child)] or [pid]


@contextlib.contextmanager
def running(*arguments, until, **options):
    """The job and its ranks' process numbers, once it has printed a line that starts with `until`."""
    line = command_line(*arguments, **options)
    with subprocess.Popen(
        line,
        env=ENVIRONMENT,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as job:
        try:
            assert any(printed.startswith(until) for printed in job.stdout), job.stderr.read()
            yield job, ranks_under(job.pid) if options["ranks"] > 1 else [job.pid]
        finally:
            job.terminate()


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize(
    ("option", "path", "cause"),
    [
        ("--output", "missing/u.vtkhdf", "no folder"),
        ("--output", ".", "folder"),
        ("--output", "deck.toml", "the deck"),
        ("--summary", "deck.toml/s.json", "no folder"),
        ("--plot", "missing/u.png", "no folder"),
    ],
)
def test_unwritable_path_is_found_before_the_solve(option, path, cause, ranks):
    message = refusal("run", write(DISC), option, path, ranks=ranks)
    assert f"'{path}'" in message
    assert cause in message
    assert files() == {"deck.toml": DISC.encode()}


def test_result_goes_through_a_link_and_never_replaces_a_pipe():
    Path("store").mkdir()
    Path("store/u.vtkhdf").touch()
    Path("deck.vtkhdf").symlink_to("store/u.vtkhdf")
    ghostmg("run", write(DISC))
    assert Path("deck.vtkhdf").is_symlink()
    assert h5py.is_hdf5("store/u.vtkhdf")
    os.mkfifo("pipe")
    assert "regular file" in refusal("run", "deck.toml", "--output", "pipe")


def test_full_disk_is_found_before_the_solve(ranks):
    Path("disk").mkdir()
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    mount = "mount -t tmpfs -o size=1m tmpfs disk"
    if subprocess.run([*private, mount], capture_output=True).returncode != 0:
        pytest.skip("this system lets a test mount no disk of its own")
    run = shlex.join(command_line("run", write(DISC), "--output", "disk/u.vtkhdf", ranks=ranks))
    script = f"""{mount} && {run} --quiet && cp -r disk before
        {run} --quiet --set grid.cells=256; echo $?; diff -r disk before"""
    done = subprocess.run([*private, script], env=ENVIRONMENT, capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.returncode) == ("1\n", 0), done.stderr
    assert done.stderr.count("not enough space") == 1


def test_room_that_runs_out_during_the_solve_leaves_the_earlier_result(ranks):
    ghostmg("run", write(DISC))
    before = files()
    with running("run", "deck.toml", settings=SLOW, ranks=ranks, until="iteration   0") as (job, pids):
        for pid in pids:
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))
        job.send_signal(signal.SIGUSR1)
        message = job.communicate(timeout=120)[1]
    assert job.returncode == 1
    assert message.count("cannot write 'deck.vtkhdf'") == 1
    assert files() == before


def test_rank_killed_while_writing_leaves_the_earlier_result(ranks):
    ghostmg("run", write(DISC))
    before = files()
    arguments = ["run", DECKS / "torus.toml", "--output", "deck.vtkhdf", "--set", "grid.cells=200"]
    with running(*arguments, ranks=ranks, until="iteration   0") as (job, pids):
        while not any(path.stat().st_size > 1 << 20 for path in Path().glob("*.partial")):
            assert job.poll() is None
            time.sleep(0.002)
        os.kill(pids[-1], signal.SIGKILL)
        job.communicate(timeout=120)
    assert job.returncode not in (0, 3)
    assert {name: Path(name).read_bytes() for name in before} == before


@pytest.mark.parametrize("target", ["job", "last rank"])
def test_sigusr1_saves_the_iterate(target, ranks):
    with running(
        "run", write(DISC), "--summary", "s.json", settings=SLOW, ranks=ranks, until="iteration   0"
    ) as (job, pids):
        os.kill(job.pid if target == "job" else pids[-1], signal.SIGUSR1)
        job.communicate(timeout=120)
    report = json.loads(Path("s.json").read_text())
    assert (job.returncode, report["status"]) == (3, "interrupted")
    with h5py.File("deck.vtkhdf") as result:
        assert result["ghostmg"].attrs["converged"] == 0
    resumed = solve(DISC, SLOW[0], "solver.initial_guess=deck.vtkhdf")
    assert resumed["history"][0] <= 10 * report["residual"]
    assert resumed["error"]["max"] < 1e-7


def test_tolerance_below_round_off_ends_promptly(ranks):
    settings = ["solver.tolerance=1e-30", "solver.max_iterations=100000"]
    report = summary("run", DECKS / "circle.toml", settings=settings, status=3, ranks=ranks)
    assert report["iterations"] < 40
    assert "round-off" in report["reason"]


def test_run_that_cannot_fit_is_refused_with_the_estimate(ranks):
    huge = ["grid.cells=20000"]
    assert "TB of memory" in refusal("run", DECKS / "ball.toml", settings=huge, ranks=ranks)
    assert "memory" in summary("check", DECKS / "ball.toml", settings=huge, ranks=ranks)["warnings"][-1]


def test_faulty_exact_solution_does_not_cost_the_result(ranks):
    faulty = ["equation.exact=sqrt(x)"]
    assert "equation.exact" in refusal("check", write(DISC), settings=faulty, ranks=ranks)
    assert "equation.exact" in ghostmg("run", "deck.toml", settings=faulty, status=2, ranks=ranks).stderr
    assert h5py.is_hdf5("deck.vtkhdf")
