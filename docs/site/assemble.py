"""Gathers the sources of the site in a new folder: assemble.py FOLDER.

The pages are those of the repository, at the same paths. This adds the navigation, from the section "Manual"
of the README, and a reference page for each public header and for the Python module.
"""

import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

ROOT = Path(__file__).parents[2]

DOXYFILE = """
QUIET = YES
GENERATE_HTML = NO
GENERATE_LATEX = NO
GENERATE_XML = YES
XML_OUTPUT = doxygen
XML_PROGRAMLISTING = NO
EXTRACT_ALL = YES
AUTOLINK_SUPPORT = NO
INPUT = doxygen
"""

PYTHON_REFERENCE = """\
Python reference
================

:doc:`../docs/python` introduces the module.

.. automodule:: epsqcd
   :members:
   :undoc-members:
   :show-inheritance:
"""


def copy_repository(folder: Path) -> None:
    """Copies all files, since a page may link to any of them."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(ROOT / name, folder / name)


def toctree(entries: list[str], option: str) -> str:
    """The MyST directive that puts these pages below the present one."""
    return "\n".join(["", "```{toctree}", option, "", *entries, "```", ""])


def with_plain_comments(source: str) -> str:
    """Outside backticks, escapes the characters that Doxygen would take for commands or for HTML."""

    def escaped(comment: re.Match[str]) -> str:
        return comment[1] + re.sub(r"(`.*?`)|[\\@<>%#&]", lambda part: part[1] or "\\" + part[0], comment[2])

    return re.sub(r"(///<?)(.*)", escaped, source)


def header_page(header: Path) -> str:
    """Doxygen passes over the comment that opens a header, so the page begins with it."""
    opening = header.read_text().split("#pragma once")[0]
    summary = textwrap.dedent(re.sub(r"(?m)^//", "", opening))
    return (
        f"# {header.name}\n\n```text\n{summary}```\n\n```cpp\n#include <epsqcd/{header.name}>\n```\n\n"
        f"```{{eval-rst}}\n.. doxygenfile:: {header.name}\n```\n"
    )


def write_references(folder: Path) -> list[str]:
    """Returns the entries for the navigation."""
    headers = sorted(folder.glob("*/include/epsqcd/*.hpp"), key=lambda header: header.name)
    (folder / "doxygen").mkdir()
    for header in headers:
        (folder / "doxygen" / header.name).write_text(with_plain_comments(header.read_text()))
    subprocess.run(["doxygen", "-"], input=DOXYFILE, text=True, cwd=folder, check=True)
    pages = folder / "api"
    pages.mkdir()
    for header in headers:
        (pages / f"{header.name}.md").write_text(header_page(header))
    introduction = (
        "# C++ reference\n\n[The C++ library](../docs/cpp.md) says which target to link for each header.\n"
    )
    (pages / "cpp.md").write_text(introduction + toctree([one.name for one in headers], ":titlesonly:"))
    (pages / "python.rst").write_text(PYTHON_REFERENCE)
    return ["api/cpp", "api/python"]


def add_navigation(readme: Path, references: list[str]) -> None:
    """Each subsection of the manual becomes a group, with the pages that begin the rows of its table."""
    text = readme.read_text()
    manual = text.split("\n## Manual\n")[1].split("\n## ")[0]
    for group in manual.split("\n### ")[1:]:
        caption = group.split("\n")[0]
        entries = [
            f"{title} <{page}>" for title, page in re.findall(r"(?m)^\| \[(.*?)\]\((.*?)\.md\)", group)
        ]
        text += toctree(
            entries + (references if caption == "Reference" else []), f":hidden:\n:caption: {caption}"
        )
    readme.write_text(text)


if __name__ == "__main__":
    target = Path(sys.argv[1]).resolve()
    copy_repository(target)
    add_navigation(target / "README.md", write_references(target))
