"""The package as a guest in a process: starting and ending MPI, signals, threads and children."""

import os
import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from problems import ball, quadratic, wall
from programs import MPIEXEC, script

import ghostmg

STARTS = {
    "without mpi4py": "sys.modules['mpi4py'] = None; import ghostmg",
    "mpi4py first": "from mpi4py import MPI; import ghostmg",
    "ghostmg first": "import ghostmg; from mpi4py import MPI",
    "mpi4py after a solve": "import ghostmg; ghostmg.run(ball(1)); from mpi4py import MPI",
}


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("start", STARTS)
def test_clean_exit_with_live_objects(start, ranks):
    done = script(
        f"""
        {STARTS[start]}
        result = ghostmg.run(wall())
        solver = ghostmg.Solver(ball(2, source=lambda x, y: -2 + 0 * x))
        solver.itself = sys.kept = solver
        solver.solve()
        if result.u is not None:
            print(result.summary["ranks"], round(result.summary["boundaries"]["hot"]["flux"], 6))
        """,
        ranks=ranks,
    )
    assert (done.stdout, done.stderr) == (f"{ranks} 0.5\n", "")


def test_the_user_ends_mpi_first():
    done = script(
        """
        from mpi4py import MPI
        import ghostmg
        solver = ghostmg.Solver(ball(2))
        MPI.Finalize()
        try:
            solver.solve()
        except ghostmg.Error as error:
            sys.stdout.write(f"{error}\\n")
        """,
        ranks=2,
    )
    assert (done.stdout.count("MPI has been finalized"), done.stderr) == (2, "")


def test_an_exception_of_the_script_on_one_rank_ends_the_job():
    text = """
        import ghostmg
        if ghostmg.run(ball(2)).u is not None:
            raise KeyError("only here")
        ghostmg.run(ball(2))
        """
    assert "only here" in script(text, ranks=2, status=1).stderr


def test_mpi4py_with_another_mpi_is_refused():
    Path("other.c").write_text("int MPI_Init(void) { return 0; }\n")
    subprocess.run(["cc", "-shared", "-fPIC", "other.c", "-o", "libother.so"], check=True)
    text = """
        import types, ghostmg
        sys.modules["mpi4py.MPI"] = types.SimpleNamespace(__file__="./libother.so")
        ghostmg.run(ball(2))
        """
    said = script(text, status=1).stderr
    assert "ghostmg.Error: mpi4py uses the MPI library ./libother.so, but ghostmg was built with /" in said


WORKERS = """
    import multiprocessing, subprocess, ghostmg

    def flux(drop):
        try:
            summary = ghostmg.run(wall(), {"boundary.hot.value": drop}).summary
            return summary["ranks"], round(summary["boundaries"]["hot"]["flux"], 6)
        except ghostmg.Error as error:
            return "spawn" in str(error)

    def in_workers(method):
        with multiprocessing.get_context(method).Pool(2) as pool:
            return pool.map(flux, [0.9, 1.8])

    if __name__ == "__main__":
"""
FLUXES = "[(1, 0.5), (1, 1.0)]"


def test_children_of_a_lone_process():
    threaded = "execution space: Serial" not in ghostmg._core.build_options()
    done = script(
        f"""{WORKERS}
        assert in_workers("fork") == {FLUXES}
        flux(1)
        assert in_workers("fork") == {[True, True] if threaded else FLUXES}
        assert in_workers("spawn") == {FLUXES}
        inner = "import ghostmg; print(ghostmg.check({{'grid': {{'lower': [0], 'upper': [1], 'cells': 8}}, "
        inner += "'boundary': {{'type': 'dirichlet'}}}})['ranks'], end='')"
        subprocess.run([{MPIEXEC!r}, "-n", "2", sys.executable, "-c", inner], check=True)
        assert flux(0.9) == (1, 0.5)
        """
    )
    assert (done.stdout, done.stderr) == ("22", "")


def test_children_of_a_rank():
    done = script(
        f"""{WORKERS}
        flux(1)
        assert in_workers("fork") == [True, True]
        assert in_workers("spawn") == {FLUXES}
        assert flux(0.9) == (2, 0.5)
        """,
        ranks=2,
    )
    assert done.stderr == ""


def test_ctrl_c_from_outside_ends_a_solve_that_calls_no_python():
    # The iterations are slow enough for a signal to arrive between them.
    slow = {"grid.cells": 512, "solver": {"pre_sweeps": 300, "method": "multigrid", "tolerance": 0}}
    with ghostmg.Solver(ball(2), slow) as solver:

        def press_once_it_solves():
            while signal.getsignal(signal.SIGINT) is signal.default_int_handler:
                time.sleep(0.001)
            os.kill(os.getpid(), signal.SIGINT)

        threading.Thread(target=press_once_it_solves, daemon=True).start()
        with pytest.raises(KeyboardInterrupt):
            solver.solve()
        assert solver.result().summary["status"] == "interrupted"


def test_threads_take_turns():
    def flux(drop):
        return ghostmg.run(wall(), {"boundary.hot.value": drop}).summary["boundaries"]["hot"]["flux"]

    assert ghostmg.run(ball(2, exact=quadratic)).summary["error"]["max"] < 1e-7
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(flux, range(1, 7))) == pytest.approx([drop / 1.8 for drop in range(1, 7)])
