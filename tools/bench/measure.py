"""Starts the measured programs, and keeps the medians of their runs."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from statistics import median
from typing import Any

DECKS = Path(__file__).resolve().parents[2] / "apps/decks"
BANDWIDTH_DOUBLES = 2**26  # two arrays of 512 MiB
BYTES_IN_A_PASS = 24


@dataclass(frozen=True)
class Case:
    """One `ghostmg run`, or for a scan `ghostmg effective` along x."""

    name: str
    deck: Path
    cells: int | None  # a scan has its own
    settings: tuple[str, ...] = ()
    ranks: int = 2
    threads: int = 0  # 0 is the plain build; otherwise the OpenMP one


@dataclass(frozen=True)
class Run:
    """Medians over the repeats. Times are in seconds; memory is in bytes above an idle process."""

    unknowns: int
    iterations: int
    setup: float
    solve: float
    memory: float
    whole: float  # less the time to start and end a program that does nothing
    error: float | None = None

    @property
    def total(self) -> float:
        return self.setup + self.solve

    @property
    def solve_each(self) -> float:
        return self.solve / self.unknowns

    @property
    def bytes_each(self) -> float:
        return self.memory / self.unknowns


@dataclass
class Bench:
    build: Path
    openmp_build: Path | None
    scratch: Path
    repeats: int
    smoke: bool
    amrex_seconds: float | None
    part: Path | None
    round: int = 0
    samples: dict[str, list[Any]] = field(default_factory=dict)
    runs: dict[str, Run] = field(default_factory=dict)
    idle: dict[tuple[int, int], int] = field(default_factory=dict)

    def cached(self, variable: str) -> str:
        """Its value in the build's CMake cache, or nothing."""
        cache = (self.build / "CMakeCache.txt").read_text()
        return "".join(re.findall(rf"^{variable}:\w+=(.*)$", cache, re.MULTILINE))

    def launch(self, command: list[str | Path], ranks: int = 2, threads: int = 1) -> str:
        """Runs a program under MPI. A real run binds ranks and threads to cores and spins when idle."""
        launcher = [self.cached("MPIEXEC_EXECUTABLE"), "-n", str(ranks)]
        environment = dict(os.environ, OMP_NUM_THREADS=str(threads))
        environment.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
        if not self.smoke:
            unwanted = ("yield_when_idle", "oversubscribe", "binding_policy", "mapping_policy", "WAIT_POLICY")
            environment = {name: value for name, value in environment.items() if not name.endswith(unwanted)}
            environment.update(OMP_PROC_BIND="spread", OMP_PLACES="threads" if threads > 1 else "cores")
            launcher += ["--bind-to", self.binding if threads == 1 else "none"]
            launcher += ["--use-hwthread-cpus"] if self.binding == "hwthread" else []
        done = subprocess.run([*launcher, *command], env=environment, capture_output=True, text=True)
        if done.returncode != 0:
            words = " ".join(map(str, [*launcher, *command]))
            sys.exit(f"{words}\nfailed with status {done.returncode}\n{done.stdout}{done.stderr}")
        return done.stdout

    @cached_property
    def binding(self) -> str:
        """A small virtual machine may have two hardware threads of a single core."""
        files = Path("/sys/devices/system/cpu").glob("cpu[0-9]*/topology/thread_siblings_list")
        return "hwthread" if len({file.read_text() for file in files}) == 1 else "core"

    def program(self, name: str, *arguments: object) -> Any:
        output = self.launch([self.build / "bin" / f"bench_{name}", *map(str, arguments)])
        return json.loads(output.splitlines()[-1])

    def cells(self, cells: int) -> int:
        return min(max(cells // 8 + cells % 2, 12), 128) if self.smoke else cells

    def sampled(self, name: str, measure: Callable[[], Any]) -> list[Any]:
        """All results so far, with one for this round."""
        results = self.samples.setdefault(name, [])
        if len(results) <= self.round:
            print(f"round {self.round + 1} of {self.repeats}: {name}", file=sys.stderr)
            results.append(measure())
        return results

    def bandwidth(self) -> float:
        """In bytes a second, on two ranks."""
        doubles = 2**16 if self.smoke else BANDWIDTH_DOUBLES
        results = self.sampled("bandwidth", lambda: self.program("bandwidth", doubles))
        return median(float(result["bytes_per_second"]) for result in results)

    def passes(self, run: Run) -> float:
        return run.solve_each * self.bandwidth() / BYTES_IN_A_PASS

    def wall_seconds(self, command: list[str | Path], ranks: int = 2, threads: int = 1) -> float:
        start = time.perf_counter()
        self.launch(command, ranks, threads)
        return time.perf_counter() - start

    def launch_seconds(self) -> float:
        command: list[str | Path] = [self.build / "bin/ghostmg", "--version"]
        return median(map(float, self.sampled("launch", lambda: self.wall_seconds(command))))

    def summary(self, case: Case, cells: int | None) -> Any:
        """The command's own, with the wall time as `wall`."""
        build = self.openmp_build if case.threads and self.openmp_build else self.build
        file = self.scratch / "summary.json"
        command: list[str | Path] = [build / "bin/ghostmg"]
        if cells is None:
            command += ["effective", case.deck, "--axis", "x"]
        else:
            command += ["run", case.deck, "--set", f"grid.cells={cells}"]
        command += ["--quiet", "--summary", file]
        for setting in ('output.file=""', *case.settings):
            command += ["--set", setting]
        wall = self.wall_seconds(command, case.ranks, max(case.threads, 1))
        return json.loads(file.read_text()) | {"wall": wall}

    def idle_bytes(self, case: Case) -> int:
        """The peak of a run with next to no unknowns, on the same ranks."""
        key = (case.ranks, case.threads)
        if key not in self.idle:
            tiny = Case("idle", DECKS / "ball.toml", 8, (), *key)
            self.idle[key] = self.summary(tiny, tiny.cells)["peak_memory_bytes"]
        return self.idle[key]

    def ghostmg(self, case: Case) -> Run:
        cells = None if case.cells is None else self.cells(case.cells)
        summaries = self.sampled(case.name, lambda: self.summary(case, cells))
        iterations = summaries[0]["iterations"]
        self.runs[case.name] = Run(
            unknowns=summaries[0]["unknowns"],
            iterations=iterations["x"] if cells is None else iterations,
            setup=median(summary["seconds"]["setup"] for summary in summaries),
            solve=median(summary["seconds"]["solve"] for summary in summaries),
            memory=max(1, median(s["peak_memory_bytes"] for s in summaries) - self.idle_bytes(case)),
            whole=median(summary["wall"] for summary in summaries) - self.launch_seconds(),
            error=(summaries[0].get("error") or {}).get("max"),
        )
        return self.runs[case.name]

    def hypre(self, unknowns: int) -> Run:
        """The faster of its two smoothers, on the largest cube that has no more unknowns."""
        side = int(unknowns ** (1 / 3))
        runs = {}
        for name, smoother in (("hypre, Jacobi", "jacobi"), ("hypre, red-black", "red-black")):
            results = self.sampled(name, partial(self.program, "hypre", side, smoother))
            setup, solve, memory = (median(r[key] for r in results) for key in ("setup", "solve", "memory"))
            runs[name] = Run(side**3, results[0]["iterations"], setup, solve, memory, setup + solve)
        self.runs.update(runs)
        return min(runs.values(), key=lambda run: run.solve)

    def medians(self, name: str, measure: Callable[[], dict[str, float]]) -> dict[str, float]:
        results = self.sampled(name, measure)
        return {key: median(result[key] for result in results) for key in results[0]}

    def host(self) -> dict[str, float]:
        return self.medians("B1 through the library", lambda: self.program("host", self.cells(256), 3))

    def python(self) -> dict[str, float]:
        if self.cached("GHOSTMG_PYTHON") != "ON":
            sys.exit(f"the section 'python' needs {self.build} to be built with -DGHOSTMG_PYTHON=ON")
        interpreter = self.cached("Python_EXECUTABLE") or self.cached("Python3_EXECUTABLE") or sys.executable
        command: list[str | Path] = ["env", f"PYTHONPATH={self.build / 'python'}", interpreter]
        command += [Path(__file__).with_name("python_host.py"), str(self.cells(256)), "3"]
        return self.medians("B1 from Python", lambda: json.loads(self.launch(command).splitlines()[-1]))
