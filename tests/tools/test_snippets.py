"""Every snippet of code in the manual is an excerpt of a file that the tests build."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
CPP = ["*.cpp", "*.hpp"]
PATTERNS = {"cpp": CPP, "c++": CPP, "c": ["*.c", "*.h"], "fortran": ["*.f90"], "cmake": ["CMakeLists.txt"]}
FENCE = re.compile(r"^ *```(\S+)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


def unindented(text):
    return "\n" + "".join(line.strip() + "\n" for line in text.splitlines() if line.strip())


def is_excerpt(language, snippet):
    folders = [ROOT / name for name in ("apps", "core", "dist", "tests")]
    files = [file for folder in folders for pattern in PATTERNS[language] for file in folder.rglob(pattern)]
    return any(unindented(snippet) in unindented(file.read_text()) for file in files)


def snippets(page):
    return [found for found in FENCE.findall(page.read_text()) if found[0] in PATTERNS]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets_are_excerpts(page):
    assert [snippet for language, snippet in snippets(page) if not is_excerpt(language, snippet)] == []


def test_the_check_finds_snippets_and_notices_a_change():
    found = snippets(ROOT / "docs/embedding.md")
    assert {language for language, _ in found} == {"cpp", "c", "fortran", "cmake"}
    assert not any(is_excerpt(language, re.sub(r"\w+", "x", code, count=1)) for language, code in found)


def test_the_first_example_has_at_most_30_lines():
    assert len((ROOT / "apps/examples/first_solve.cpp").read_text().splitlines()) <= 30


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
    links = re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []
