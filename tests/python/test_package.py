"""The package describes itself truly, and the manual quotes programs that are run."""

import re
import textwrap
import tomllib
from pathlib import Path

import pytest

import epsqcd

ROOT = Path(__file__).parents[2]


def test_the_versions_agree():
    assert tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"] == epsqcd.__version__
    assert f"\nversion: {epsqcd.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_every_public_name_is_exported_and_documented():
    assert {name for name in vars(epsqcd) if not name.startswith("_")} == set(epsqcd.__all__)
    manual = (ROOT / "docs/python.md").read_text()
    for name in epsqcd.__all__:
        assert getattr(epsqcd, name).__doc__
        assert f"`{name}" in manual


@pytest.mark.parametrize("page", ["tutorial", "cpp", "python"])
def test_code_in_the_manual_is_quoted_from_the_examples(page):
    def unindented(text):
        return re.sub(r"(?m)^ +", "", textwrap.dedent(text))

    examples = [unindented(path.read_text()) for path in (ROOT / "examples").glob("*.*")]
    blocks = re.findall(r"```(?:cpp|python)\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.DOTALL)
    assert blocks
    for block in blocks:
        assert any(unindented(block) in example for example in examples), block
