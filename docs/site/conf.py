"""Sphinx's settings for the folder that assemble.py writes."""

from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging

project = "epsqcd"
extensions = ["myst_parser", "breathe", "sphinx.ext.autodoc"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "papers/README.md", "api/*"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4  # the same anchors as in the repository
smartquotes = False  # it would turn the dashes of an option into one
highlight_language = "text"
default_role = "literal"
maximum_signature_line_length = 100

suppress_warnings = ["duplicate_declaration.cpp"]  # each header opens the same namespace
breathe_default_project = "epsqcd"
breathe_default_members = ("members", "undoc-members")
breathe_show_include = False
autodoc_member_order = "bysource"
autoclass_content = "both"

html_theme = "furo"
html_title = "epsqcd"
html_show_copyright = False
html_copy_source = False
html_static_path = ["style.css"]
html_css_files = ["style.css"]
html_math_renderer = "mathml"


def write_formula(translator: Any, node: nodes.Element) -> None:
    """Browsers render MathML by themselves, so the site needs neither a script nor a network for formulas."""
    mathml = convert(node.astext(), display="block" if isinstance(node, nodes.math_block) else "inline")
    if "\\" in mathml:
        logging.getLogger(__name__).warning("a formula has an unknown command", location=node)
    translator.body.append(mathml)
    raise nodes.SkipNode


def keep_as_text(_app: Sphinx, _what: str, _name: str, _item: Any, _options: Any, lines: list[str]) -> None:
    """Docstrings are plain text, in which bars and stars are mathematics and indented lines are laid out."""
    result: list[str] = []
    for paragraph in "\n".join(lines).split("\n\n"):
        if any(line.startswith(" ") for line in paragraph.split("\n")):
            result += ["::", "", *(f"  {line}" for line in paragraph.split("\n")), ""]
        else:
            result += [*paragraph.replace("|", r"\|").replace("*", r"\*").split("\n"), ""]
    lines[:] = result


def setup(app: Sphinx) -> None:
    """Sphinx calls this."""
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
    app.connect("autodoc-process-docstring", keep_as_text)
    app.connect(
        "config-inited", lambda _, config: config.breathe_projects.update(epsqcd=app.srcdir / "doxygen")
    )
