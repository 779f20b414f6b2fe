"""Runs the real command, and holds the decks that the tests share."""

import json
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[3]
DECKS = ROOT / "apps" / "decks"
BINARY = Path(os.environ.get("GHOSTMG_BUILD_DIR", ROOT / "build")) / "bin" / "ghostmg"
# Open MPI starts in a fifth of the time if it looks for no network and no daemon.
ENVIRONMENT = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_ess_singleton_isolated": "1", **os.environ}

DISC = """\
[grid]
lower = [-1.0, -1.0]
upper = [1.0, 1.0]
cells = [32, 32]

[constants]
R = 0.7

[[shape]]
name = "disc"
level_set = "x^2 + y^2 - R^2"

[equation]
source = -4.0
exact = "x^2 + y^2"

[[boundary]]
name = "rim"
on = "disc"
type = "dirichlet"
value = "R^2"

[output]
probes = [[0.1, 0.2]]
"""

LOWER, UPPER, CELLS, CENTRE = [-1.0, 0.5, 2.0], [1.2, 2.5, 3.9], [29, 22, 25], [0.13, 1.52, 2.97]
RADIUS = 0.8


def skewed(dimension):
    """A ball off the middle of a box whose axes all differ, with a quadratic solution."""
    terms = ["x^2", "2*y + x*y", "3*z"][:dimension]
    return f"""
        [grid]
        lower = {LOWER[:dimension]}
        upper = {UPPER[:dimension]}
        cells = {CELLS[:dimension]}
        [[shape]]
        sphere = {{ center = {CENTRE[:dimension]}, radius = {RADIUS} }}
        [equation]
        source = -2
        exact = "{" + ".join(terms)}"
        [[boundary]]
        type = "dirichlet"
        value = "{" + ".join(terms)}"
        """


def write(text, name="deck.toml"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def command_line(*arguments, ranks=1, settings=()):
    launcher = [os.environ.get("GHOSTMG_MPIEXEC", "mpirun"), "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, str(BINARY), *map(str, arguments), *(w for s in settings for w in ("--set", s))]


def ghostmg(*arguments, ranks=1, settings=(), status=0, env=None, **options):
    done = subprocess.run(
        command_line(*arguments, ranks=ranks, settings=settings),
        env={**ENVIRONMENT, **(env or {})},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=300,
        **options,
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert done.stderr.count("ghostmg: error:") == (status != 0), done.stderr
    assert "HDF5-DIAG" not in done.stderr
    return done


def summary(*arguments, **options):
    ghostmg(*arguments, "--summary", "summary.json", **options)
    return json.loads(Path("summary.json").read_text())


def solve(text, *settings, **options):
    return summary("run", write(text), settings=settings, **options)


def refusal(*arguments, status=2, **options):
    """The message of a command that must fail before it solves."""
    done = ghostmg(*arguments, status=status, **options)
    assert "residual" not in done.stdout
    return done.stderr


def array(name, file="deck.vtkhdf"):
    with h5py.File(file) as result:
        return np.array(result["VTKHDF/PointData"][name])
