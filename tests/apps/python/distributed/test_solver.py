"""The methods of Solver, against exact answers."""

import gc
import weakref

import h5py
import numpy as np
import pytest
from mpi4py import MPI
from problems import CENTRE, DECKS, RADIUS, ball, distance, nodes, quadratic, wall

import ghostmg

WORLD = MPI.COMM_WORLD


@pytest.mark.parametrize("form", ["formula", "function", "array"])
def test_setters_pose_a_new_problem(form):
    def field(formula, function):
        return {"formula": formula, "function": function, "array": function(*nodes(2))}[form]

    with ghostmg.Solver({**ball(2), "constants": {"a": 3}}) as solver:
        solver.solve()
        solver.set_coefficient(field("2 + x", lambda x, y: 2 + x))
        solver.set_reaction(field("y", lambda x, y: y))
        solver.set_source(field("y*(a*x - y) - a", lambda x, y: y * (3 * x - y) - 3))
        solver.set_boundary_value("skin", "a*x - y" if form == "formula" else lambda x, y: 3 * x - y)
        gc.collect()  # the solver alone holds the functions
        assert solver.solve().iterations > 0
        assert solver.errors("3*x - y").max < 1e-7
        solver.set_guess(field("a*x - y", lambda x, y: 3 * x - y))
        assert solver.solve().history[0] < 1e-6


def test_a_function_on_a_boundary_may_take_the_normal():
    def robin(deck, value):
        deck["boundary"] = [{"type": "robin", "k": 1, "value": value}]
        return ghostmg.run(deck).summary

    from_formula = robin(ball(2), "x + 2*nx - ny*y")
    from_function = robin(ball(2), lambda x, y, nx, ny: x + 2 * nx - ny * y)
    assert from_function["solution"] == pytest.approx(from_formula["solution"], rel=1e-9)


def test_figures_of_a_layered_wall():
    with ghostmg.Solver(wall(), timers=True) as solver:
        outcome = solver.solve()
        assert outcome.converged and outcome.history[-1] == outcome.residual < 1e-10
        integrals = solver.integrals()
        assert integrals.volume == pytest.approx(0.5)
        hot = integrals.boundaries["hot"]
        assert (hot.area, hot.flux, hot.mean) == pytest.approx((0.5, 0.5, 0.9))
        joint = solver.interfaces()["joint"]
        assert (joint.area, joint.flux) == pytest.approx((0.5, 0.5))
        assert solver.material_names() == list(solver.materials()) == ["brick", "background"]
        brick = solver.materials()["brick"]
        assert (brick.volume, brick.min, brick.max, brick.mean) == pytest.approx((0.2, 0.7, 0.9, 0.8))
        assert brick.coefficient == pytest.approx([2, 2])
        u = solver.statistics()
        assert (u.min, u.max, u.mean, u.integral, u.energy) == pytest.approx(
            (0, 0.9, 0.5, 0.25, 0.4), abs=1e-7
        )
        assert solver.errors(["0.9 - x/2", lambda x, y: 1 - x]).max < 1e-7
        assert solver.errors(["1 - x/2", "1 - x"]).max == pytest.approx(0.1)
        assert solver.info().levels[0].cells == [24, 17]
        assert all(row.calls > 0 for row in solver.timings()) and solver.timings()

        solver.set_source(3)
        solver.solve()
        balance = solver.balance()
        assert (balance.source, balance.reaction, balance.boundaries) == pytest.approx((1.5, 0, -1.5))
        material = solver.get("material")
        if WORLD.rank == 0:
            assert abs(material - (solver.coordinates[0] > 0.4)).max() == 0


def test_each_rank_probes_its_own_points():
    points = CENTRE + np.random.default_rng(WORLD.rank).uniform(-0.3, 0.3, (WORLD.rank, 2, 3))
    x, y, z = np.moveaxis(points, -1, 0)
    with ghostmg.Solver(ball()) as solver:
        solver.solve()
        found = solver.probe(points)
        outside = solver.probe([9, 9, 9])
        assert solver.probe([]).value.shape == (0,)
    np.testing.assert_allclose(found.value, quadratic(x, y, z), atol=1e-7)
    np.testing.assert_allclose(found.gradient, np.stack([2 * x + y, 2 + x, 3 + 0 * z], -1), atol=1e-6)
    assert np.isnan(outside.value) and np.isnan(outside.gradient).all()


def test_floating_flux_and_periodic_rise():
    deck = wall()
    deck["boundary"][0] = {"name": "hot", "where": "nx < -0.5", "type": "floating"}
    with ghostmg.Solver(deck) as solver:
        solver.set_boundary_flux("hot", 1)
        solver.solve()
        assert solver.integrals().boundaries["hot"].mean == pytest.approx(1.8)
    grid = {"lower": [0, 0], "upper": [2, 1], "cells": 16, "periodic": ["x", "y"]}
    with ghostmg.Solver({"grid": grid}) as solver:
        solver.set_periodic_rise([3, -1])
        solver.solve()
        assert solver.probe([0.7, 0.4]).gradient == pytest.approx([1.5, -1])


def test_moving_the_geometry():
    with ghostmg.Solver(ball(2, source=np.full(nodes(2)[0].shape, -2))) as solver:
        solver.solve()
        solver.set_regions([{"samples": distance(*nodes(2)) - 0.05}])
        solver.solve()
        assert solver.integrals().volume == pytest.approx(np.pi * (RADIUS + 0.05) ** 2, rel=0.01)
        assert solver.errors(quadratic).max < 1e-7

        solver.set_source(np.full(solver.shape, -2))
        solver.set_regions({"sphere": {"center": CENTRE[:2], "radius": RADIUS}})
        with pytest.raises(ghostmg.InputError, match="given again"):
            solver.solve()


def test_the_operator_and_the_preconditioner_serve_an_iteration_of_the_host():
    with ghostmg.Solver(ball(2)) as solver:
        u, f, product, step = (np.zeros(solver.shape) for _ in range(4))
        solver.get("right_side", into=f)
        for _ in range(20):
            solver.apply_operator(u, into=product)
            solver.apply_preconditioner(f - product, into=step)
            u += step
        gathered = solver.apply_operator(u)
        assert 0 < solver.convergence_factor().factor < 0.5
        assert len(solver.smoothing_factors("sin(9*x)", 3)) == 3
    assert abs(u - quadratic(*nodes(2)))[distance(*nodes(2)) < 0].max() < 1e-7
    if WORLD.rank == 0:
        assert gathered[7, 10] == pytest.approx(-2)


def test_heat_sink_gives_off_what_the_chip_puts_in():
    result = ghostmg.run(DECKS / "sink.toml")
    boundaries = result.summary["boundaries"]
    assert (boundaries["chip"]["flux"], boundaries["air"]["flux"]) == pytest.approx((10, -10))
    assert boundaries["chip"]["mean"] == pytest.approx(66.5, abs=0.1)  # of a fine finite-element solution
    assert result.summary["ranks"] == WORLD.size
    assert WORLD.allgather(result.summary) == [result.summary] * WORLD.size
    result.save("sink.vtkhdf")
    if WORLD.rank == 0:
        with h5py.File("sink.vtkhdf") as file:
            saved = file["VTKHDF/PointData"]
            np.testing.assert_array_equal(saved["inside"][...] == 0, result.u.mask)
            np.testing.assert_array_equal(saved["u"][...][~result.u.mask], result.u.compressed())


def test_groups_of_ranks_solve_different_problems():
    colour = WORLD.rank % 2
    group = WORLD.Split(colour, -WORLD.rank)
    size, rank = group.size, group.rank
    solver = ghostmg.Solver(wall(), set={"boundary.hot.value": 0.9 * (colour + 1)}, comm=group)
    group.Free()
    for _ in range(colour + 1):
        solver.solve()
    result = solver.result()
    result.save(f"group{colour}.vtkhdf")
    assert result.summary["ranks"] == size
    assert result.summary["boundaries"]["hot"]["flux"] == pytest.approx(0.5 * (colour + 1))
    assert (result.u is not None) == (rank == 0)
    if colour == 0:
        assert ghostmg.check(DECKS / "nut.toml", {"grid.cells": 24}, comm=MPI.COMM_SELF)["ranks"] == 1


def test_ranks_drop_their_solvers_at_different_times():
    solvers = [ghostmg.Solver(ball(2)) for _ in range(4)]
    del solvers[WORLD.rank % 4]
    if WORLD.rank == 0:
        solvers[0].close()
    WORLD.Barrier()
    assert ghostmg.run(ball(2, exact=quadratic)).summary["error"]["max"] < 1e-7


def test_a_solver_whose_function_refers_to_it_is_collected():
    class Model:
        def __init__(self):
            self.solver = ghostmg.Solver(ball(2, source=self.source))
            self.solver.set_boundary_value(0, self.source)

        def source(self, x, y):
            return x

    model = weakref.ref(Model())
    gc.collect()
    assert model() is None
