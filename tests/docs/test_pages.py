"""Runs every command and program of the README and the tutorial, and compares what the page shows.

It needs the build of ./run test. docs/contributing.md says how a page is read.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from output import same_lines

ROOT = Path(__file__).parents[2]
BUILD = ROOT / "build"
# How a program that the page gives no name is stored and run.
UNNAMED = {
    "python": ("example.py", "python example.py"),
    "cpp": ("example.cpp", "c++ -std=c++20 example.cpp $(pkg-config --cflags --libs epsqcd) && ./a.out"),
}


class Block(NamedTuple):
    language: str
    text: str
    name: str  # of the file in which the sentence before it says to save it, if it does


def blocks_of(page):
    found = re.findall(r"(?ms)(?:`([\w.]+)`:\n\n)?^```(\w*)\n(.*?)^```$", page)
    assert 2 * len(found) == len(re.findall(r"(?m)^\s*(```|~~~)", page)), "a block was not recognised"
    return [Block(language, text, name) for name, language, text in found]


def write_script(path, *words, arguments='"$@"'):
    path.write_text(f"#!/usr/bin/env bash\nexec {shlex.join(map(str, words))} {arguments}\n")
    path.chmod(0o755)


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """That of a user who has installed epsqcd under ~/.local."""
    home = tmp_path_factory.mktemp("home")
    prefix = home / ".local"
    subprocess.run(["cmake", "--install", BUILD, "--prefix", prefix], check=True, stdout=subprocess.DEVNULL)
    write_script(prefix / "bin/python", sys.executable, "-B")
    write_script(prefix / "bin/mpirun", ROOT / "tests/mpi/launch", arguments='"${@:2}"')  # without the -n
    return os.environ | {
        "HOME": str(home),
        "PATH": f"{prefix}/bin:{os.environ['PATH']}",
        "PYTHONPATH": str(BUILD / "python"),
        "PKG_CONFIG_PATH": str(next(prefix.rglob("pkgconfig"))),
    }


def follow(page, folder, environment):
    """Does what the page says, in this folder."""

    def run(command, shown):
        done = subprocess.run(
            ["bash", "-ec", command], cwd=folder, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, f"$ {command}\n{done.stdout}{done.stderr}"
        assert same_lines(shown.splitlines(), done.stdout.splitlines()), (
            f"$ {command}\nThe page shows:\n{shown}\nThe output is:\n{done.stdout}"
        )

    programs = []  # that wait for the block with their output
    for language, text, name in blocks_of(page):
        if name:
            assert name == "CMakeLists.txt" or page.count(name) > 1, f"nothing uses {name}"
            (folder / name).write_text(text)
        elif language in UNNAMED:
            programs.append((*UNNAMED[language], text))
        elif language == "text":
            assert programs, "output without a program"
            while programs:
                name, command, source = programs.pop()
                (folder / name).write_text(source)
                run(command, text)
        elif language == "console":
            before, *steps = re.split(r"(?m)^\$ ", text)
            assert not before, "output without a command"
            for step in steps:
                run(*step.split("\n", 1))
        else:
            assert (language, text) == ("sh", "./run test\n"), f"this block cannot be checked:\n{text}"
            assert "./run test" in (ROOT / ".ci/run").read_text()
    assert not programs, "a program without its output"


def test_readme(tmp_path, environment):
    for name in ["build", "tests"]:
        (tmp_path / name).symlink_to(ROOT / name)
    write_script(tmp_path / "run", "env", f"HOME={Path.home()}", ROOT / "run")
    follow((ROOT / "README.md").read_text(), tmp_path, environment)


def test_tutorial(tmp_path, environment):
    follow((ROOT / "docs/tutorial.md").read_text(), tmp_path, environment)


@pytest.mark.parametrize(
    ("page", "complaint"),
    [
        ("```console\n$ echo index 1\nindex 2\n```", "The page shows"),
        ("```console\n$ false\n…\n```", r"\$ false"),
        ("```python\nprint(sys.argv)\n```\n```text\n…\n```", "NameError"),
        ("```python\nprint(1)\n```", "without its output"),
        ("```sh\ntrue\n```", "cannot be checked"),
    ],
)
def test_a_wrong_page_fails(tmp_path, environment, page, complaint):
    with pytest.raises(AssertionError, match=complaint):
        follow(page, tmp_path, environment)
