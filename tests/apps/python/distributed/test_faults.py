"""A fault on the last rank alone is raised on all, and leaves the solver usable."""

import signal
import warnings

import numpy as np
import pytest
from mpi4py import MPI
from problems import ball, layers, nodes, quadratic, wall

import ghostmg
from ghostmg import Block, InputError

WORLD = MPI.COMM_WORLD
LAST = WORLD.rank == WORLD.size - 1
SHAPE = nodes(2)[0].shape
GOOD = np.full(SHAPE, -2.0)
several_ranks = pytest.mark.skipif(WORLD.size == 1, reason="needs ranks that can differ")


@pytest.fixture
def solver():
    with ghostmg.Solver(ball(2)) as solver:
        yield solver
        solver.solve()
        assert solver.errors(quadratic).max < 1e-7


def refusal(pattern, call, *arguments, **options):
    with pytest.raises(InputError, match=pattern) as caught:
        call(*arguments, **options)
    assert len(set(WORLD.allgather(str(caught.value)))) == 1
    return caught.value


BAD_FIELDS = {
    "complex": (GOOD.astype(complex), "source: expected real numbers, found an array of complex128"),
    "object": (GOOD.astype(object), "source: expected real numbers, found an array of object"),
    "text": (GOOD.astype(str), "source: expected real numbers"),
    "transposed": (GOOD.T, r"(?=.*shape \(20, 15\))(?=.*shape \(15, 20\))"),
    "none": (None, "source: a deck cannot hold None"),
    "NaN": (GOOD * np.nan, "source is NaN"),
    "masked": (np.ma.masked_all(SHAPE), "source is NaN"),
}


@pytest.mark.parametrize("name", BAD_FIELDS)
def test_bad_array(name, solver):
    bad, pattern = BAD_FIELDS[name]
    refusal(pattern, solver.set_source, bad if LAST else GOOD)
    refusal(pattern, ghostmg.run, ball(2, source=bad if LAST else GOOD))


@pytest.mark.parametrize(
    ("block", "pattern"),
    [
        (Block(GOOD, (1, 0)), r"reaches from \(1, 0\) to \(16, 20\)"),
        (Block(GOOD, (0,)), "cannot lie at"),
        (Block(GOOD, (0.5, 0)), "whole number"),
        (Block(GOOD, np.s_[0:3, 0:20]), "cannot lie at"),
        (Block(GOOD[0], (0,)), "a block has 1 axes, but the grid has 2"),
    ],
)
def test_bad_block(block, pattern, solver):
    refusal(pattern, solver.set_source, block if LAST else [])
    refusal(pattern, solver.get, into=block if LAST else [])


def test_bad_arguments(solver):
    refusal("leave out node", solver.set_source, [])
    refusal("floats", solver.get, into=np.zeros(SHAPE, int if LAST else float))
    refusal("read-only", solver.get, into=np.broadcast_to(0.0, SHAPE) if LAST else [])
    refusal("unknown quantity 'heat'; expected one of: solution", solver.get, "heat" if LAST else "solution")
    refusal("last axis must have length 2", solver.probe, [1, 2, 3] if LAST else [])
    refusal("expected an array", solver.apply_operator, 1 if LAST else GOOD)
    refusal('no boundary is named "rim"; expected one of: skin', solver.set_boundary_value, "rim", 1)
    refusal("from 0 to 0, found 1", solver.set_boundary_value, 1, 1)
    refusal("expected a number or a formula, found an array", solver.set_boundary_value, 0, GOOD)
    refusal("not floating", solver.set_boundary_flux, 0, 1)
    refusal("set_source: source: .*'w'", solver.set_source, "2*w")
    refusal("no 'exact'", solver.errors)
    refusal("mpi4py communicator", ghostmg.run, ball(2), comm=0)
    refusal("COMM_NULL", ghostmg.run, ball(2), comm=MPI.COMM_NULL)
    refusal("a file's name or a dict", ghostmg.run, 3 if LAST else ball(2))
    refusal("deck: grid.cels: unknown key; did you mean 'cells'", ghostmg.run, {"grid": {"cels": 8}})
    refusal("reads one from an array", ghostmg.run, wall(), {"material.brick.source": GOOD})
    refusal("one to three axes", ghostmg.effective, np.zeros((2, 2, 2, 2)), {0: 1})
    refusal("does not occur", ghostmg.effective, layers(), {7: 1})
    refusal("needs the coefficient", ghostmg.effective, layers())
    refusal("a label is a number", ghostmg.effective, layers(), {"pore": 1})
    refusal("cannot write", ghostmg.run(ball(2)).save, "missing/u.vtkhdf")


@several_ranks
def test_ranks_that_disagree(solver):
    refusal("grid.cells = 8 where rank . has grid.cells = 9", ghostmg.run, ball(2), {"grid.cells": 8 + LAST})
    refusal("same arguments", ghostmg.run, "a.toml" if LAST else "b.toml")
    refusal("same arguments", solver.set_source, 1 if LAST else GOOD)
    refusal("same arguments", solver.get, "inside" if LAST else "solution")
    refusal("checksum", ghostmg.effective, layers()[..., ::-1] if LAST else layers(), {0: 1})


def failing(*x):
    return 1 / (0 if LAST else 1)


@pytest.mark.parametrize(
    "key",
    [
        "equation.source",
        "equation.coefficient",
        "equation.exact",
        "boundary.skin.value",
        "boundary.skin.where",
        "shape[0].level_set",
    ],
)
def test_function_that_raises_in_a_deck(key):
    deck = {**ball(2), "shape": [{"level_set": "(x - 0.1)^2 + (y - 1.5)^2 - 0.6"}]}
    error = refusal("the function raised ZeroDivisionError", ghostmg.run, deck, {key: failing})
    assert key in str(error)
    assert isinstance(error.__cause__, ZeroDivisionError) == LAST


def test_bad_functions_in_a_solver(solver):
    refusal("ZeroDivisionError", solver.set_coefficient, failing)
    refusal("on_iteration: .*ZeroDivisionError", solver.solve, on_iteration=failing)
    refusal("returned None", solver.set_source, lambda x, y: None if LAST else x)
    refusal(r"returned \(2, ", solver.set_source, lambda x, y: [x, y] if LAST else x)
    refusal("real numbers", solver.set_source, lambda x, y: 1j * x if LAST else x)
    refusal("cannot be called from", solver.solve, on_iteration=lambda *_: solver.close() if LAST else None)
    solver.set_boundary_value(0, failing)
    refusal("ZeroDivisionError", solver.solve)
    solver.set_boundary_value(0, quadratic)


def test_a_solve_that_does_not_converge_raises():
    short = {"solver.max_iterations": 1}
    with pytest.raises(ghostmg.ConvergenceError, match="not converged") as caught:
        ghostmg.run(ball(), short)
    assert caught.value.result.summary["status"] == "iteration_limit"
    with ghostmg.Solver(ball(), short) as solver:
        with pytest.raises(ghostmg.ConvergenceError):
            solver.solve()
        assert not solver.solve(check=False).converged
    with pytest.raises(ghostmg.ConvergenceError):
        ghostmg.converge(ball(), short)
    with pytest.raises(ghostmg.ConvergenceError, match="along x"):
        ghostmg.effective(np.random.default_rng(0).random((24, 24, 24)) < 0.7, {1: 1}, set=short)


def test_stopping_from_the_hook(solver):
    outcome = solver.solve(on_iteration=lambda iteration, residual: not LAST, check=False)
    assert (outcome.status, outcome.iterations) == ("interrupted", 0)


def test_ctrl_c_stops_a_solve_on_all_ranks():
    seen = []

    def press(iteration, residual):
        seen.append(residual)
        if LAST and iteration == 2:
            signal.raise_signal(signal.SIGINT)

    with ghostmg.Solver(ball()) as solver:
        with pytest.raises(KeyboardInterrupt):
            solver.solve(on_iteration=press)
        assert len(seen) == 3
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
        assert solver.result().summary["status"] == "interrupted"
        assert solver.solve().history[0] < seen[1]
        assert solver.errors(quadratic).max < 1e-7


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_during_a_set_up(presses, solver):
    left = []

    def one(x, y):
        while LAST and left:
            left.pop()
            signal.raise_signal(signal.SIGINT)
        return 1

    for call in (solver.set_coefficient, lambda field: ghostmg.run(ball(2, coefficient=field))):
        left[:] = range(presses)
        with pytest.raises(KeyboardInterrupt):
            call(one)


def test_warnings_reach_the_line_of_the_user_on_rank_0():
    deck = ball(2)
    deck["boundary"].append({"name": "unused", "type": "neumann"})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        (message,) = ghostmg.run(deck).summary["warnings"]
    expected = [(ghostmg.AccuracyWarning, message, __file__)] if WORLD.rank == 0 else []
    assert [(w.category, str(w.message), w.filename) for w in caught] == expected
    with warnings.catch_warnings(), pytest.raises((ghostmg.AccuracyWarning, ghostmg.Error), match="unused"):
        warnings.simplefilter("error")
        ghostmg.run(deck)


def test_stale_and_closed_objects_say_so():
    with ghostmg.Solver(ball(2)) as solver:
        with pytest.raises(ghostmg.Error, match="no solve"):
            solver.result()
        solver.solve()
        result = solver.result()
        solver.set_source(0)
        with pytest.raises(ghostmg.Error, match="has changed"):
            result.save("u.vtkhdf")
    with pytest.raises(ghostmg.Error, match="closed"):
        solver.solve()
