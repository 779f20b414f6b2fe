"""Arrays in and out, in every form that NumPy has."""

import h5py
import numpy as np
import pytest
from mpi4py import MPI
from problems import LOWER, UPPER, ball, distance, layers, nodes, quadratic

import ghostmg
from ghostmg import Block

WORLD = MPI.COMM_WORLD
TYPES = ["?", "u1", "i2", ">i4", "i8", "f2", "f4", ">f4", "f8", ">f8", "g"]


def solution(result):
    """On every rank, with NaN outside the domain."""
    return WORLD.bcast(None if result.u is None else result.u.filled(np.nan))


def disguise(values, dtype, random):
    """The same values, with the axes in any order in memory, with gaps, backwards, and perhaps unaligned."""
    order = random.permutation(values.ndim)
    steps = random.choice([-2, -1, 1, 3], values.ndim)
    shape = [values.shape[a] * abs(step) for a, step in zip(order, steps, strict=True)]
    if random.random() < 0.3:
        room = np.zeros(shape, [("pad", "u1"), ("value", dtype)])["value"]
    else:
        room = np.zeros(shape, dtype)
    view = room[tuple(slice(None, None, step) for step in steps)].transpose(np.argsort(order))
    view[...] = values
    return view


def random_blocks(values, random):
    """This rank's part of a tiling of the array. A rank may get several blocks, or none."""
    boxes = [()]
    for length in values.shape:
        cut = random.integers(length + 1)
        boxes = [(*box, part) for box in boxes for part in (slice(0, cut), slice(cut, length))]
    blocks = [Block(disguise(values[box], random.choice(["f8", ">f8"]), random), box) for box in boxes]
    owners = random.integers(WORLD.size, size=len(blocks))
    return [block for block, owner in zip(blocks, owners, strict=True) if owner == WORLD.rank]


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_result_holds_the_exact_solution_in_z_y_x_order(dimension):
    result = ghostmg.run(ball(dimension))
    x = nodes(dimension)
    exact = np.where(distance(*x) < 0, quadratic(*x), np.nan)
    assert (result.u is None) == (WORLD.rank > 0)
    np.testing.assert_allclose(solution(result), exact, atol=1e-7)
    assert result.axes == ("x", "y", "z")[:dimension]
    for positions, whole in zip(result.coordinates, x, strict=True):
        np.testing.assert_allclose(positions, np.unique(whole), atol=1e-14)

    np.testing.assert_array_equal(result.local.values.filled(np.nan), solution(result)[result.local.box])
    owners = np.zeros(exact.shape)
    owners[result.local.box] += 1
    assert (WORLD.allreduce(owners) == 1).all()

    gradient = result.gradient()
    assert (gradient is None) == (WORLD.rank > 0)
    slopes = [2 * x[0] + (x[1] if dimension > 1 else 0), 2 + x[0], 3]
    for found, slope in zip(gradient or [], slopes, strict=False):
        np.testing.assert_array_equal(found.mask, np.isnan(exact))
        assert abs(found - slope).max() < 1e-6


def test_without_gathering_there_is_only_the_local_share():
    result = ghostmg.run(ball(), gather=False)
    assert result.u is None
    assert (abs(result.local.values - quadratic(*nodes())[result.local.box]).filled(0) < 1e-7).all()


@pytest.mark.parametrize("dtype", TYPES)
def test_type_and_layout_change_nothing(dtype):
    random = np.random.default_rng(TYPES.index(dtype))
    values = random.integers(2, size=nodes(2)[0].shape)
    expected = solution(ghostmg.run(ball(2, source=values.astype(float))))
    given = disguise(values, dtype, random)
    given.flags.writeable = False
    np.testing.assert_array_equal(solution(ghostmg.run(ball(2, source=given))), expected)
    with ghostmg.Solver(ball(2)) as solver:
        solver.set_source(given)
        solver.solve()
        np.testing.assert_array_equal(solution(solver.result()), expected)


def test_an_array_that_repeats_one_value_in_memory():
    with ghostmg.Solver(ball(source=0)) as solver:
        solver.set_source(np.broadcast_to(-2.0, solver.shape))
        solver.solve()
        assert solver.errors(quadratic).max < 1e-7


def test_arrays_equal_the_datasets_that_they_stand_for():
    x, y, z = nodes()
    data = {
        "f": np.sin(x + 2 * y) * z,
        "beta": 1 + x**2 + y,
        "c": y * z,
        "shape": distance(x, y, z)[::2, :, ::-1],
    }
    if WORLD.rank == 0:
        with h5py.File("data.h5", "w") as file:
            file.update(data)
    WORLD.Barrier()

    def solve(place):
        deck = ball(source=place("f"), coefficient=[place("beta"), 2, place("beta")], reaction=place("c"))
        deck["shape"] = [{"samples": {**place("shape"), "lower": LOWER, "upper": UPPER, "level": -0.05}}]
        return solution(ghostmg.run(deck))

    from_files = solve(lambda name: {"file": "data.h5", "dataset": name})
    np.testing.assert_array_equal(solve(lambda name: {"file": data[name]}), from_files)


@pytest.mark.parametrize("form", ["array", "blocks", "function", "mask"])
def test_shapes_from_memory(form):
    level = distance(*nodes())
    shape = {
        "array": {"samples": level},
        "blocks": {"samples": random_blocks(level, np.random.default_rng(1))},
        "function": {"level_set": distance},
        "mask": {"samples": {"file": ~(level < 0), "level": 0.5}},
    }[form]
    u = solution(ghostmg.run(ball(), set={"shape": [shape]}))
    np.testing.assert_allclose(u, np.where(level < 0, quadratic(*nodes()), np.nan), atol=1e-7)


@pytest.mark.parametrize("seed", range(9))
def test_blocks_of_any_decomposition(seed):
    random = np.random.default_rng(seed)
    dimension = seed % 3 + 1
    x = nodes(dimension)
    reaction = 1 + random.random(x[0].shape)
    with ghostmg.Solver(ball(dimension, reaction=random_blocks(reaction, random))) as solver:
        solver.set_source(random_blocks(reaction * quadratic(*x) - 2, random))
        solver.solve()
        blocks = random_blocks(np.full(solver.shape, -7.0), random)
        assert solver.get("solution", into=blocks) is None
    for block in blocks:
        level = distance(*x)[block.box]
        np.testing.assert_allclose(block.values[level < 0], quadratic(*x)[block.box][level < 0], atol=1e-7)
        assert (block.values[level > 0.5] == -7).all()


def test_output_into_single_precision_and_the_local_box():
    with ghostmg.Solver(ball()) as solver:
        solver.solve()
        whole, own = np.zeros(solver.shape, np.float32, order="F"), Block.zeros(solver.local_box())
        solver.get(into=whole)
        solver.get(into=own)
    assert abs(whole - quadratic(*nodes()))[distance(*nodes()) < 0].max() < 1e-5
    np.testing.assert_array_equal(whole[own.box], own.values.astype(np.float32))


def test_ranks_that_want_no_values_may_pass_none():
    with ghostmg.Solver(ball(2)) as solver:
        inside = np.zeros(solver.shape) if WORLD.rank == WORLD.size - 1 else None
        solver.get("inside", into=inside)
    assert inside is None or (inside == (distance(*nodes(2)) < 0)).all()


def test_small_arrays_and_numpy_numbers_serve_as_lists_and_numbers():
    deck = ball(coefficient=np.array([1, 5, 7]), source=np.array(-2))
    deck["grid"] = {"lower": np.array(LOWER), "upper": tuple(UPPER), "cells": np.int16(16)}
    deck["output"] = {"probes": np.array([[0.1, 1.5, 3], [0.2, 1.4, 2.9]])}
    probes = ghostmg.run(deck, set={"shape[0].sphere.radius": np.float32(0.75)}).summary["probes"]
    assert probes == pytest.approx([quadratic(0.1, 1.5, 3), quadratic(0.2, 1.4, 2.9)])


@pytest.mark.parametrize("dtype", ["u1", ">i2", "f2", "f8"])
def test_effective_coefficient_of_layers(dtype):
    image = disguise(layers(), dtype, np.random.default_rng(3))
    found = ghostmg.effective(image, {0: 1.0, 85: 0.1})
    series, parallel = 1 / (0.4 / 1 + 0.6 / 0.1), 0.4 * 1 + 0.6 * 0.1
    assert found["effective"] == pytest.approx({"x": series, "y": parallel, "z": parallel})
    assert found["tortuosity"]["x"] == pytest.approx(parallel / series)
    assert found["fractions"] == pytest.approx({"0": 0.4, "85": 0.6})


def test_forms_of_a_scan_and_its_labels():
    def along_y(*arguments, **options):
        return ghostmg.effective(*arguments, axes="y", **options)["effective"]

    assert along_y(layers() > 0, {True: 2, False: 0}) == pytest.approx({"y": 1.2})
    assert along_y(layers()[0].tolist(), {(50, 100): 1}) == pytest.approx({"y": 0.6})
    assert along_y({"file": layers(), "crop": {"upper": [5, 8, 6]}}, {0: 1}) == pytest.approx({"y": 0.8})
    deck = {"image": layers(), "material": [{"labels": [0], "coefficient": [1, 3, 1]}]}
    assert along_y(deck, set={"image.voxel": 1e-6}) == pytest.approx({"y": 1.2})
