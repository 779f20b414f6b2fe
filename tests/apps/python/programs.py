"""Starts the command, and scripts that use the package."""

import json
import os
import subprocess
import sys
import textwrap
from pathlib import Path

from problems import ROOT

BUILD = Path(os.environ.get("GHOSTMG_BUILD_DIR", ROOT / "build"))
MPIEXEC = os.environ.get("GHOSTMG_MPIEXEC", "mpirun")
# Open MPI starts in a fifth of the time if it looks for no network.
ENVIRONMENT = {"OMPI_MCA_pml": "ob1", **os.environ}


def launch(*words, ranks=1, status=0, env=None):
    launcher = [MPIEXEC, "-n", str(ranks)] if ranks > 1 else []
    done = subprocess.run(
        [*launcher, *map(str, words)],
        env=env or ENVIRONMENT,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def command(*arguments, **options):
    return launch(BUILD / "bin" / "ghostmg", *arguments, **options)


def command_summary(*arguments, **options):
    command(*arguments, "--summary", "summary.json", **options)
    return json.loads(Path("summary.json").read_text())


def script(text, **options):
    """Runs `text`, with the decks of `problems` at hand. How MPI starts is left to the package."""
    prelude = f"import sys\nsys.path.append({str(Path(__file__).parent)!r})\nfrom problems import *\n"
    Path("script.py").write_text(prelude + textwrap.dedent(text))
    env = {name: value for name, value in ENVIRONMENT.items() if name != "OMPI_MCA_ess_singleton_isolated"}
    return launch(sys.executable, "script.py", env=env, **options)
