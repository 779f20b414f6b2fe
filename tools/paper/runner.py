"""Asks one long-lived paper_driver process for measurements."""

import subprocess
from dataclasses import astuple, dataclass
from pathlib import Path


@dataclass(frozen=True)
class Case:
    """The defaults are the paper's. The relaxation "default" stands for the default solver."""

    shape: str
    cells: int
    coarsest: int = 8  # 0 leaves it to the solver
    cycle: str = "W"
    sweeps: int = 3
    relaxation: str = "fictitious-time"
    band_sweeps: int = 5


@dataclass(frozen=True)
class Factor:
    value: float
    settled: bool

    def __str__(self) -> str:
        return f"{'' if self.settled else '~'}{self.value:.3f}"


class Runner:
    def __init__(self, driver: subprocess.Popen[str], pictures: Path) -> None:
        self._driver = driver
        self._answers: dict[str, list[float]] = {}
        self.pictures = pictures

    def factor(self, case: Case) -> Factor:
        value, settled = self._ask("factor", case)
        return Factor(value, bool(settled))

    def smoothing(self, case: Case) -> list[float]:
        return self._ask("smoothing", case)

    def iterations(self, case: Case) -> int | None:
        """To a residual of 1e-10 for a unit source; None if the solve fails."""
        count, converged = self._ask("solve", case)
        return int(count) if converged else None

    def _ask(self, measure: str, case: Case) -> list[float]:
        question = " ".join(map(str, (measure, *astuple(case))))
        if question not in self._answers:
            assert self._driver.stdin and self._driver.stdout
            print(question, file=self._driver.stdin, flush=True)
            answer = self._driver.stdout.readline()
            if not answer:
                raise SystemExit(f"the experiment '{question}' failed")
            self._answers[question] = [float(word) for word in answer.split()]
        return self._answers[question]
