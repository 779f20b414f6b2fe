"""tools/validate: a quick run, and what it says about a miss."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
sys.path.insert(0, str(ROOT / "tools"))

from paper import report, runner, sections  # noqa: E402


def validate(*arguments):
    command = [sys.executable, ROOT / "tools" / "validate", "--no-build", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600)


def test_the_manual_holds_the_1d_table_as_it_is_measured():
    done = validate("line")
    assert done.returncode == 0, done.stderr
    rows = [line for line in done.stdout.splitlines() if line.startswith(("|", "-"))]
    manual = (ROOT / "docs" / "validation.md").read_text("utf-8")
    assert len(rows) >= 4 and all(row in manual for row in rows)
    assert "the solver departs" not in done.stdout


def test_the_relaxations_compare_as_published_and_are_plotted():
    done = validate("relaxations")
    assert "4 of 4 targets are met" in done.stdout, done.stdout + done.stderr
    for name in ("smoothing.png", "band_sweeps.png"):
        assert (Path(os.environ["GHOSTMG_BUILD_DIR"]) / "validation" / name).read_bytes()[1:4] == b"PNG"


def test_an_unknown_section_is_refused():
    done = validate("square")
    assert done.returncode == 2 and "no section 'square'" in done.stderr


def test_a_slow_cell_is_a_miss_with_its_cause():
    class Slow:
        def factor(self, case):
            return runner.Factor(0.1 if case.band_sweeps > 5 else 0.17, True)

    found = report.Report()
    assert sections.table_cell(Slow(), found, runner.Case("circle", 64), 0.09).endswith("MISS")
    assert not sections.table_cell(Slow(), found, runner.Case("circle", 64), 0.14).endswith("MISS")
    assert "1 of 2" in str(found) and "slow error at the boundary" in str(found)


def test_rewriting_changes_one_section_alone():
    manual = (ROOT / "docs" / "validation.md").read_text("utf-8")
    for name in sections.SECTIONS:
        before, after = report.rewrite(manual, name, report.Report(["NEW"])).split("\n\nNEW\n\n")
        assert manual.startswith(before) and manual.endswith(after)
        assert "<!--" not in manual[len(before) : -len(after)]
