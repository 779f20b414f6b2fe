"""Projects outside the checkout build and solve against each form in which ghostmg ships.

The programs are the examples, whose exit status says whether they found the exact answer.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["GHOSTMG_BUILD_DIR"])
CACHE = dict(re.findall(r"^(\w+):\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE))
CMAKE = CACHE["CMAKE_COMMAND"]
FORTRAN = CACHE["GHOSTMG_FORTRAN"] == "ON"
COMPILERS = [f"-D{name}={CACHE[name]}" for name in ("CMAKE_C_COMPILER", "CMAKE_CXX_COMPILER")]
DECK_LIBRARIES = ["tomlplusplus", "muparser", "CLI11", "nlohmann_json", "PNG", "doctest"]


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def mpirun(*command, **options):
    return run(CACHE["MPIEXEC_EXECUTABLE"], CACHE["MPIEXEC_NUMPROC_FLAG"], 2, *command, **options)


def solve(program):
    assert "iterations" in mpirun(program)


def build_host(folder, *settings):
    source = shutil.copytree(ROOT / "tests/tools/consumer", folder / "source", dirs_exist_ok=True)
    shutil.copy(ROOT / "apps/examples/capacitor.c", source)
    run(CMAKE, "-S", source, "-B", folder / "build", *COMPILERS, *settings)
    run(CMAKE, "--build", folder / "build", "--parallel", 2)
    return folder / "build/host"


def solve_against(prefix, folder):
    solve(build_host(folder, "-DROUTE=package", f"-DCMAKE_PREFIX_PATH={prefix}"))


def solve_with_pkg_config(prefix, folder, compiler, example, package):
    environment = {**os.environ, "PKG_CONFIG_PATH": str(next(prefix.rglob("ghostmg.pc")).parent)}
    flags = shlex.split(run("pkg-config", "--cflags", "--libs", package, env=environment))
    libdir = run("pkg-config", "--variable=libdir", package, env=environment).strip()
    run(compiler, ROOT / "apps/examples" / example, *flags, f"-Wl,-rpath,{libdir}", "-o", "host", cwd=folder)
    solve(folder / "host")


def run_shipped_deck(prefix, folder):
    deck = prefix / "share/ghostmg/decks/ball.toml"
    mpirun(prefix / "bin/ghostmg", "run", deck, "--set", "grid.cells=32", "--summary", "s.json", cwd=folder)
    assert json.loads((folder / "s.json").read_text())["error"]["max"] < 1e-5
    assert (folder / "ball.vtkhdf").exists()


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """An installed tree that has since been moved."""
    folder = tmp_path_factory.mktemp("install")
    run(CMAKE, "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


def test_installed_examples_build(installed, tmp_path):
    examples = installed / "share/ghostmg/examples"
    run(CMAKE, "-S", examples, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={installed}", *COMPILERS)
    programs = ["example_first_solve"] + ["example_disc"] * FORTRAN
    run(CMAKE, "--build", tmp_path, "--parallel", 2, "--target", *programs)
    for program in programs:
        solve(tmp_path / program)


def test_installed_tree_does_not_name_the_checkout(installed):
    files = [*installed.rglob("*.cmake"), *installed.rglob("*.pc")]
    assert files
    assert [file for file in files if f"{ROOT}/" in file.read_text()] == []


def test_installed_command_runs_a_shipped_deck(installed, tmp_path):
    run_shipped_deck(installed, tmp_path)


def test_pkg_config(installed, tmp_path):
    solve_with_pkg_config(installed, tmp_path, CACHE["CMAKE_C_COMPILER"], "capacitor.c", "ghostmg")
    if FORTRAN:
        solve_with_pkg_config(
            installed, tmp_path, CACHE["MPI_Fortran_COMPILER"], "disc.f90", "ghostmg-fortran"
        )


def quickstart(build, *settings):
    environment = {**os.environ, "GHOSTMG_BUILD_DIR": str(build)}
    return subprocess.run(
        [ROOT / "tools/quickstart", *settings], capture_output=True, text=True, env=environment
    )


def test_quickstart_keeps_the_build_in_its_log():
    done = quickstart(BUILD)
    assert done.returncode == 0, done.stderr
    building, solving = done.stdout.split("mpirun -n 2")
    assert len(building.splitlines()) <= 5
    assert "converged" in solving
    assert "Build files have been written" in (BUILD / "quickstart.log").read_text()


def test_quickstart_shows_why_it_failed(tmp_path):
    done = quickstart(tmp_path, "-DCMAKE_CXX_COMPILER=no-such-compiler")
    assert done.returncode == 1
    assert "no-such-compiler" in done.stderr
    assert f"{tmp_path}/quickstart.log" in done.stderr


def pack(generator, folder):
    run(CACHE["CMAKE_CPACK_COMMAND"], "--config", BUILD / "CPackConfig.cmake", "-G", generator, "-B", folder)


def test_tarball(tmp_path):
    pack("TGZ", tmp_path)
    run("tar", "xf", next(tmp_path.glob("ghostmg-*.tar.gz")), cwd=tmp_path)
    solve_against(next(tmp_path.glob("ghostmg-*/bin")).parent, tmp_path)


@pytest.mark.skipif(
    not shutil.which("dpkg-shlibdeps") or Path(CACHE["MPI_CXX_COMPILER"]).parent != Path("/usr/bin"),
    reason="not built with Debian's MPI",
)
def test_deb(tmp_path):
    pack("DEB", tmp_path)
    deb = next(tmp_path.glob("ghostmg_*.deb"))
    assert re.search(r"libopenmpi\d|libmpich\d", run("dpkg-deb", "--field", deb, "Depends"))
    run("dpkg-deb", "--extract", deb, tmp_path / "root")
    solve_against(tmp_path / "root/usr", tmp_path)
    run_shipped_deck(tmp_path / "root/usr", tmp_path)


def test_shared_library_inside_a_host_project(tmp_path):
    """One unoptimised build serves FetchContent, add_subdirectory and the installed shared library."""
    clone = tmp_path / "clone"
    for part in ("apps", "core", "dist", "docs", "tools"):
        shutil.copytree(ROOT / part, clone / part)
    for part in ("CMakeLists.txt", "README.md"):
        shutil.copy(ROOT / part, clone)
    git = ["git", "-C", clone, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    run(*git, "init", "--initial-branch=main")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "--message=Snapshot")

    settings = [f"-DGHOSTMG_CLONE={clone}", f"-DKokkos_DIR={CACHE['Kokkos_DIR']}", "-DBUILD_SHARED_LIBS=ON"]
    settings += ["-DGHOSTMG_NATIVE=OFF", "-DGHOSTMG_INSTALL=ON"]
    found_with = ("MPI_C_COMPILER", "MPI_CXX_COMPILER", "HDF5_ROOT")
    settings += [f"-D{name}={CACHE[name]}" for name in found_with if name in CACHE]
    settings += [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in DECK_LIBRARIES]
    solve(build_host(tmp_path / "host", "-DROUTE=fetch", *settings))
    assert "libghostmg.so" in run("ldd", build_host(tmp_path / "host", "-DROUTE=subdirectory"))

    prefix = tmp_path / "prefix"
    run(CMAKE, "--install", tmp_path / "host/build", "--prefix", prefix)
    shutil.rmtree(tmp_path / "host")
    solve_against(prefix, tmp_path / "other")
    solve_with_pkg_config(prefix, tmp_path, CACHE["CMAKE_C_COMPILER"], "capacitor.c", "ghostmg")
