"""Every file that a bound rests on is listed in docs/bounds.md."""

import re
from pathlib import Path, PurePosixPath

import pytest

ROOT = Path(__file__).resolve().parents[2]
PRODUCT = ("core", "fast", "reference", "mpi", "ensemble", "cli", "python")
# Where bounds are made. The walk begins here.
MAKERS = ("core/certify/", "core/physics/", "fast/", "reference/", "mpi/transport")
# Sources that are not named after the header that they implement.
IMPLEMENTED_BY = {
    "core/include/epsqcd/gauge_field.hpp": ["core/lattice/gauge_field.cpp"],
    "core/include/epsqcd/result.hpp": ["core/result.cpp"],
}


@pytest.fixture
def files():
    paths = [path for folder in PRODUCT for path in (ROOT / folder).rglob("*.[ch]pp")]
    return {
        str(path.relative_to(ROOT)): path.read_text()
        for path in paths
        if "benchmark" not in str(path.relative_to(ROOT))
    }


def tables():
    """The names in the first column of each table of the page's last section."""
    section = (ROOT / "docs/bounds.md").read_text().split("## The files that a bound rests on")[1]
    rows = [block.splitlines() for block in section.split("\n\n") if block.startswith("|")]
    return [[name for row in table for name in re.findall("`([^`]+)`", row.split("|")[1])] for table in rows]


def covers(name, file):
    return (
        file.startswith(name)
        if name.endswith("/")
        else name in (file, file.removesuffix(".hpp"), file.removesuffix(".cpp"))
    )


def uses(file, files):
    """The headers that a file includes, and for a header the sources that implement it."""
    for name in re.findall(
        r'^\s*#\s*(?:include|define HWY_TARGET_INCLUDE)\s+["<](.+?)[">]', files[file], re.MULTILINE
    ):
        beside = str(PurePosixPath(file).parent / name)
        public = [f"{folder}/include/{name}" for folder in PRODUCT]
        yield from (other for other in (name, beside, *public) if other in files)
    if file.removesuffix(".hpp") + ".cpp" in files:
        yield file.removesuffix(".hpp") + ".cpp"
    yield from IMPLEMENTED_BY.get(file, [])


def reached(files):
    found = {file for file in files if file.startswith(MAKERS)}
    open_files = list(found)
    while open_files:
        fresh = set(uses(open_files.pop(), files)) - found
        found |= fresh
        open_files += fresh
    return found


def complaints(files):
    audited, carriers = tables()
    for file in sorted(reached(files)):
        if file.startswith("core/find/") or not any(covers(name, file) for name in audited):
            yield f"a bound rests on {file}"
    for file, text in files.items():
        code = re.sub("//.*", "", text)
        is_certifier = file.startswith(("core/certify/", "core/physics/"))
        may_seal = is_certifier and file.endswith((".cpp", "/seal.hpp", "/established.hpp"))
        if re.search(r"\bSeal\b|/seal\.hpp", code) and not may_seal:
            yield f"{file} can make an Established"
        if re.search(r"\bInterval\b", code) and not any(covers(name, file) for name in audited + carriers):
            yield f"{file} computes with intervals"


def test_the_list_is_complete(files):
    assert list(complaints(files)) == []


def test_the_list_names_nothing_else(files):
    audited, carriers = tables()
    found = reached(files)
    assert [name for name in audited if not any(covers(name, file) for file in found)] == []
    assert [name for name in carriers if not any(covers(name, file) for file in files)] == []


def test_the_certifiers_stay_short(files):
    assert sum(text.count("\n") for file, text in files.items() if file.startswith("core/certify/")) < 3000


@pytest.mark.parametrize(
    ("file", "line", "complaint"),
    [
        (
            "core/certify/kernel/norm.cpp",
            '#include "core/find/workspace.hpp"',
            "a bound rests on core/find/workspace.cpp",
        ),
        (
            "core/lattice/digest.cpp",
            '#include "core/gauge/parts.hpp"',
            "a bound rests on core/gauge/parts.hpp",
        ),
        ("fast/backend.cpp", "#include <epsqcd/gauge.hpp>", "a bound rests on core/include/epsqcd/gauge.hpp"),
        ("core/find/workspace.cpp", "struct Seal;", "core/find/workspace.cpp can make an Established"),
        (
            "core/certify/kernel/norm.hpp",
            '#include "core/certify/seal.hpp"',
            "core/certify/kernel/norm.hpp can make an Established",
        ),
        ("core/find/workspace.cpp", "Interval bound;", "core/find/workspace.cpp computes with intervals"),
    ],
)
def test_a_new_dependency_is_noticed(files, file, line, complaint):
    files[file] += line
    assert complaint in complaints(files)
