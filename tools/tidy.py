"""Runs clang-tidy on C and C++ files, many at a time.

clang-tidy spends most of its time in the headers of Kokkos, Eigen and the standard library, once for each
translation unit. So the files of one top folder are included into a few units. Files that do not compile
together, because their private names clash, move on to a later unit.
"""

import argparse
import json
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FILES_PER_UNIT = 64
CHEAP_CHECK = "--checks=-*,misc-misleading-identifier"  # clang-tidy refuses to run with none
COMPILE_ERROR = re.compile(r"^(/[^:]+):\d+:\d+: (?:fatal )?error: .*\[clang-diagnostic-error\]", re.MULTILINE)
INCLUDE = re.compile(r'^#include "(.*)"$', re.MULTILINE)

Flags = dict[Path, list[str]]


def read_flags(build: Path) -> Flags:
    """The include folders and definitions of each file that the build compiles."""
    flags: Flags = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        command = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
        file = Path(entry["file"])
        members = INCLUDE.findall(file.read_text()) if file.parent.name == "joined" else [file]
        for member in members:
            flags[Path(member).resolve()] = [w for w in command if w.startswith(("-I", "-D", "-isystem"))]
    return flags


def run_unit(files: list[Path], flags: Flags, options: list[str]) -> subprocess.CompletedProcess[str]:
    suffix = files[0].suffix
    merged = dict.fromkeys(flag for file in files for flag in flags[file])
    with tempfile.NamedTemporaryFile("w", suffix=suffix) as unit:
        for number, file in enumerate(files):
            unit.write(f'#define main main_{number} // NOLINT\n#include "{file}" // NOLINT\n#undef main\n')
        unit.flush()
        command = [
            "clang-tidy",
            "--quiet",
            f"--config-file={ROOT / '.clang-tidy'}",
            *options,
            unit.name,
            "--",
        ]
        command += ["-std=c11" if suffix == ".c" else "-std=c++20", "-w", "-ferror-limit=0", *merged]
        return subprocess.run(command, capture_output=True, text=True, check=False)


def clashing(files: list[Path], flags: Flags) -> list[Path]:
    """The files to take out of a unit so that it may compile; the first always stays."""
    errors = COMPILE_ERROR.findall(run_unit(files, flags, [CHEAP_CHECK]).stdout)
    if not errors:
        return []
    places = {Path(error).resolve() for error in errors}
    return [file for file in files[1:] if file in places] or files[len(files) // 2 :]


def check(files: list[Path], flags: Flags) -> bool:
    passed = True
    while files:
        unit = files
        while len(unit) > 1 and (out := clashing(unit, flags)):
            unit = [file for file in unit if file not in out]
        result = run_unit(unit, flags, [])
        if result.returncode != 0:
            print(result.stdout or result.stderr, flush=True)
            passed = False
        files = [file for file in files if file not in unit]
    return passed


def split_into_units(files: list[Path]) -> list[list[Path]]:
    def kind(file: Path) -> tuple[str, str]:
        return file.suffix, file.relative_to(ROOT).parts[0]

    units = []
    for _, members in groupby(sorted(files, key=lambda file: (kind(file), file)), kind):
        group = list(members)
        count = -(-len(group) // FILES_PER_UNIT)
        units += [group[i * len(group) // count : (i + 1) * len(group) // count] for i in range(count)]
    return sorted(units, key=len, reverse=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="a configured build folder")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("files", nargs="+", type=Path, help="headers are checked through their includers")
    arguments = parser.parse_args()

    if not (arguments.build / "compile_commands.json").exists():
        sys.exit(f"{arguments.build} is not configured: run tools/test first")
    flags = read_flags(arguments.build)
    sources = [file.resolve() for file in arguments.files if file.suffix in (".c", ".cpp")]
    unbuilt = [file for file in sources if file not in flags]
    for file in unbuilt:
        print(f"{file}: error: no target of {arguments.build} compiles this file")
    units = split_into_units([file for file in sources if file in flags])
    with ThreadPoolExecutor(arguments.jobs) as pool:
        results = list(pool.map(lambda unit: check(unit, flags), units))
    return 0 if all(results) and not unbuilt else 1


if __name__ == "__main__":
    sys.exit(main())
