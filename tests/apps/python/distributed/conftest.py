"""Every rank runs every test here, in one folder."""

import sys

import pytest
from mpi4py import MPI

WORLD = MPI.COMM_WORLD


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path_factory, monkeypatch):
    monkeypatch.chdir(WORLD.bcast(tmp_path_factory.mktemp("ranks") if WORLD.rank == 0 else None))


@pytest.hookimpl(trylast=True)
def pytest_runtest_logreport(report):
    """The other ranks would wait for one that has failed."""
    if report.failed and WORLD.size > 1:
        print(f"rank {WORLD.rank}, {report.nodeid}:\n{report.longreprtext}", file=sys.__stderr__, flush=True)
        WORLD.Abort(1)
