"""What `pip install` puts together, with this build's module and command in place of a second compilation."""

import re
import sys
import tomllib
from pathlib import Path

from problems import DECKS, ROOT
from programs import BUILD, ENVIRONMENT, launch

import ghostmg

CACHE = dict(re.findall(r"^(\w+):\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.M))


def test_the_installed_package_and_command_work():
    site = Path("site").resolve()
    options = ["--no-build-isolation", "--no-deps", "--no-index", "--config-settings=wheel.cmake=false"]
    launch(sys.executable, "-m", "pip", "install", *options, "--target", site, ROOT)
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["scikit-build"]
    for component in settings["install"]["components"]:
        launch(CACHE["CMAKE_COMMAND"], "--install", BUILD, "--component", component, "--prefix", site)
    assert {path.name for path in site.iterdir()} == {
        "bin",
        "ghostmg",
        f"ghostmg-{ghostmg.__version__}.dist-info",
    }
    assert (site / "ghostmg" / "py.typed").exists() and (site / "ghostmg" / "_core.pyi").exists()

    deck = DECKS / "circle.toml"
    code = f"import ghostmg; print(ghostmg._core.__file__, ghostmg.run({str(deck)!r}).summary['status'])"
    module, status = launch(
        sys.executable, "-c", code, env={**ENVIRONMENT, "PYTHONPATH": str(site)}
    ).stdout.split()
    assert (Path(module).parent, status) == (site / "ghostmg", "converged")
    launch(site / "bin" / "ghostmg", "run", deck, "--set", "solver.max_iterations=1", ranks=2, status=3)


def test_the_stub_names_what_the_module_has():
    stub = (ROOT / "apps/python/ghostmg/_core.pyi").read_text()
    core = ghostmg._core
    compiled = {*vars(core), *vars(core.Job), *vars(core.Team), *core.Quantity.__members__}
    declared = {a or b for a, b in re.findall(r"(?:def|class) (\w+)|(\w+) = \.\.\.", stub)}
    assert {name for name in compiled ^ declared if not name.startswith("_")} == set()
