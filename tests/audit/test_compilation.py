"""What the compiler has to refuse."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
COMPILERS = sorted({os.environ.get("CXX", "c++"), *filter(None, [shutil.which("clang++-19")])})
UNSAFE = [
    "-ffast-math",
    "-Ofast",
    "-ffinite-math-only",
    "-funsafe-math-optimizations",
    "-fassociative-math -fno-signed-zeros -fno-trapping-math",
    "-freciprocal-math",
    "-fno-signed-zeros",
]


def errors(compiler, source, flags=""):
    command = [compiler, "-std=c++20", "-fsyntax-only", f"-I{ROOT}", *flags.split(), "-x", "c++", "-"]
    done = subprocess.run(command, input=source, capture_output=True, text=True, check=False)
    return done.stderr if done.returncode else ""


@pytest.mark.parametrize("compiler", COMPILERS)
def test_each_flag_that_gives_up_ieee_arithmetic_is_refused(compiler):
    source = '#include "core/numerics/strict_arithmetic.hpp"'
    assert errors(compiler, source, "-O3 -fno-math-errno") == ""
    assert [flags for flags in UNSAFE if "need IEEE arithmetic" not in errors(compiler, source, flags)] == []


@pytest.mark.parametrize("header", ["core/numerics/interval.hpp", "core/certify/established.hpp"])
def test_no_bound_escapes_that_refusal(header):
    assert "need IEEE arithmetic" in errors(COMPILERS[0], f'#include "{header}"', UNSAFE[0])


@pytest.mark.parametrize(
    ("statement", "compiles"),
    [
        ("Established<Gap> copy = gap; return copy->edge;", True),
        ("return Established<Gap>()->edge;", False),
        ("return Established<Gap>(Gap{1})->edge;", False),
        ("return Established<Gap>(std::make_shared<const Gap>(Gap{1}))->edge;", False),
        ("return gap->edge = 1;", False),
    ],
)
def test_a_finder_can_read_a_fact_but_neither_make_nor_change_one(statement, compiles):
    source = f"""#include "core/certify/established.hpp"
        using namespace epsqcd;
        struct Gap {{ double edge; }};
        double finder(Established<Gap>& gap) {{ {statement} }}"""
    assert (errors(COMPILERS[0], source) == "") == compiles
