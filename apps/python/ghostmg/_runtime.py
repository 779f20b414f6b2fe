"""Starts MPI when it is first needed, and finds out whether this process can use it."""

import atexit
import ctypes
import multiprocessing
import multiprocessing.util
import os
import shutil
import sys
import tempfile
from typing import Any

from . import _core
from ._errors import Error, InputError

# Launchers set one of these for the ranks that they start.
RANK_VARIABLES = ("OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_STEP_ID")
# What tells MPI which job a process belongs to.
JOB_PREFIXES = ("PMIX_", "PMI_", "OMPI_COMM_WORLD_", "OMPI_MCA_ess", "OMPI_MCA_orte_", "OMPI_MCA_pmix")

_started = False
_checked_mpi4py = False
_is_cut_off = False  # by a fork, from the ranks or threads that the library would use


def require() -> None:
    """Collective the first time. Raises Error if this process cannot solve."""
    global _started
    _check_mpi4py()
    if _is_cut_off or (multiprocessing.parent_process() is not None and _core.world_size() > 1):
        raise Error(
            "this process was forked from one that uses several MPI ranks or threads, so it cannot solve; "
            'start workers with multiprocessing.get_context("spawn")'
        )
    if _core.mpi_has_ended():
        raise Error("MPI has been finalized and cannot start again in this process")
    if not _started:
        _core.start({} if _core.mpi_has_started() else _prepare_start())
        _started = True
        atexit.register(_leave_if_failed)


def handle_of(comm: Any) -> int | None:
    """The Fortran handle of an mpi4py communicator, which means the same to every user of one MPI library."""
    if comm is None:
        return None
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is None or not isinstance(comm, mpi.Comm):
        raise InputError(f"comm must be an mpi4py communicator, not {type(comm).__name__}")
    if comm == mpi.COMM_NULL:
        raise InputError("comm is MPI.COMM_NULL: this rank is not in the communicator, or it was freed")
    if comm.Is_inter():
        raise InputError("comm is an intercommunicator; merge it first")
    return int(comm.py2f())


def _mpi_of(module: Any) -> int:
    """The address of MPI_Init in the library that an extension module is linked to."""
    return ctypes.cast(ctypes.CDLL(module.__file__).MPI_Init, ctypes.c_void_p).value or 0


def _check_mpi4py() -> None:
    """mpi4py's wheels choose an MPI library as they are imported, so only the loaded code can tell which."""
    global _checked_mpi4py
    mpi = sys.modules.get("mpi4py.MPI")
    if _checked_mpi4py or mpi is None:
        return
    ours, theirs = _mpi_of(_core), _mpi_of(mpi)
    if ours != theirs:
        library = _core.library_of(ours)
        raise Error(
            f"mpi4py uses the MPI library {_core.library_of(theirs)}, but ghostmg was built with {library}. "
            f"Set MPI4PY_LIBMPI={library} if mpi4py came as a wheel, or build it with ghostmg's MPI: "
            "pip install --force-reinstall --no-binary mpi4py mpi4py"
        )
    _checked_mpi4py = True


def _prepare_start() -> dict[str, str]:
    """The environment variables with which MPI is to start."""
    if multiprocessing.parent_process() is not None:
        # A worker inherits its parent's place in a job, but is a process on its own.
        for name in [name for name in os.environ if name.startswith(JOB_PREFIXES)]:
            del os.environ[name]
    elif any(name in os.environ for name in RANK_VARIABLES):
        return {}
    # On its own, Open MPI needs no daemon. It does need a folder that no other job deletes as it ends.
    folder = tempfile.mkdtemp(prefix="ghostmg-")
    # Unlike atexit, this also runs in a worker, and never in a forked child.
    multiprocessing.util.Finalize(None, shutil.rmtree, (folder, True), exitpriority=0)
    return {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_orte_tmpdir_base": folder}


def _leave_if_failed() -> None:
    """A script that ends with an exception must not wait for other ranks; the launcher then ends them."""
    traceback = getattr(sys, "last_traceback", None)  # which test runners and prompts set too
    if traceback and traceback.tb_frame.f_back is None and not hasattr(sys, "ps1"):
        _core.leave_without_waiting()


def _after_fork() -> None:
    """A child shares its parent's channels to other ranks, and has lost its parent's threads."""
    global _is_cut_off
    if _core.world_size() > 1 or (_started and "execution space: Serial" not in _core.build_options()):
        _is_cut_off = True


os.register_at_fork(after_in_child=_after_fork)
