"""Makes mutants of a C++ file: copies in which one piece of one function is changed.

It relies on the project's formatting, in which a binary operator has a space on both sides.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

# Functions with this prefix choose a degree, a count or a node. The bounds hold for any choice.
FREE_CHOICE = "choose_"
OPPOSITES = {
    "upper()": "lower()",
    "lower()": "upper()",
    "upper_": "lower_",
    "lower_": "upper_",
    ".norm()": ".least()",
    ".least()": ".norm()",
    "max(": "min(",
    "min(": "max(",
}
REVERSED = {"<": ">", ">": "<", "<=": ">=", ">=": "<=", "==": "!=", "!=": "=="}
OPENING, CLOSING = "([{", ")]}"
# What ends an operand, from the operators that bind least.
ENDS_CONDITION = r"[,;]|\s(\?|:|[-+*/|]?=|\|\||&&)\s|\breturn\b"
ENDS_TERM = ENDS_CONDITION + r"|\s([<>]=?|[=!]=|\+|-)\s"


@dataclass(frozen=True)
class Mutant:
    kind: str
    start: int
    end: int
    replacement: str
    line: int
    name: str  # the change with some text around it, which outlasts edits elsewhere in the file

    def applied_to(self, source: str) -> str:
        return source[: self.start] + self.replacement + source[self.end :]


Change = tuple[str, int, int, str]


def blank(text: str, start: int, end: int) -> str:
    return text[:start] + re.sub(r"\S", " ", text[start:end]) + text[end:]


def after_bracket(text: str, opening: int) -> int:
    depth = 0
    for at in range(opening, len(text)):
        depth += (text[at] in OPENING) - (text[at] in CLOSING)
        if depth == 0:
            return at + 1
    raise ValueError("a bracket is not closed")


def code_of(source: str) -> str:
    """The source with blanks in place of all that is not to be mutated."""
    text = re.sub(r'"(\\.|[^"\\\n])*"', lambda m: '"' + " " * (len(m[0]) - 2) + '"', source)
    skipped = r"//.*|^#.*|^template [^<][^;]*;|^template <.*>$|\breport(_error)?\([^;]*"
    text = re.sub(skipped, lambda m: re.sub(r"\S", " ", m[0]), text, flags=re.MULTILINE)
    for match in re.finditer(rf"^\w+ {FREE_CHOICE}\w+\([^{{]*\{{", text, re.MULTILINE):
        text = blank(text, match.start(), after_bracket(text, match.end() - 1))
    # Counters and subscripts are no part of a formula, and a wrong one stops any test.
    for match in re.finditer(r"\bfor \(|\w\[", text):
        if text[match.end() - 1] in OPENING:
            text = blank(text, match.end(), after_bracket(text, match.end() - 1) - 1)
    return text


def operand_end(text: str, at: int, ends: str) -> int:
    while text[at] not in CLOSING and not re.compile(ends).match(text, at):
        at = after_bracket(text, at) if text[at] in OPENING else at + 1
    return at


def operand_start(text: str, end: int, ends: str) -> tuple[int, str]:
    """Where the operand that ends here begins, and what stands before it."""
    depth = 0
    for at in range(end - 1, -1, -1):
        depth += (text[at] in CLOSING) - (text[at] in OPENING)
        if depth < 0:
            return at + 1, text[at]
        if depth == 0 and (match := re.compile(ends).match(text, at, end)):
            return match.end(), match[0].strip()
    raise ValueError("an operand has no beginning")


def dropped_operands(text: str, kind: str, operators: str, ends: str) -> Iterator[Change]:
    for match in re.finditer(rf"(?<=\S)\s+({operators})\s+", text):
        yield kind, match.start(), operand_end(text, match.end(), ends), ""
        start, before = operand_start(text, match.start(), ends)
        if not re.fullmatch(operators, before):
            yield kind, start, match.end(), " -" if match[1] == "-" else " "


def dropped_statements(text: str) -> Iterator[Change]:
    sums = r"[\w.\[\]]+ [+*/]= "
    restrictions = r"[\w.]+ = (?=(\w+(\(\))?(\.|->))?(restricted|project_out|widened)\()"
    calls = r"\b(require_\w+|check_\w+|hasher\.\w+|statement\.\w+)(?=\()"
    for match in re.finditer(rf"(?:^ +|(?<=\) ))({sums}|{restrictions}|{calls})", text, re.MULTILINE):
        yield "drop a statement", match.start(1), operand_end(text, match.end(), ";"), "{}"
    for match in re.finditer(r"\bif \(", text):
        end = after_bracket(text, match.end() - 1)
        if re.match(r"\s+(return (false|0|std::nullopt|undefined\(\));|throw )", text[end:]):
            yield "drop a condition", match.end(), end - 1, "false"


def changes(text: str) -> Iterator[Change]:
    yield from dropped_operands(text, "drop a term", r"\+|-", ENDS_TERM)
    yield from dropped_operands(text, "drop a condition", "&&", ENDS_CONDITION)
    yield from dropped_statements(text)
    for match in re.finditer(r"(\b(upper|lower)(\(\)|_\b)|\.(norm|least)\(\)|\b(max|min)\((?!\)))", text):
        yield "swap the ends", match.start(), match.end(), OPPOSITES[match[0]]
    for match in re.finditer(r"(?<=\s)([<>]=?|[=!]=)(?=\s)", text):
        yield "reverse a comparison", match.start(), match.end(), REVERSED[match[0]]
    for match in re.finditer(r"(?<![\w.])\d+(\.\d+)?(e-?\d+)?(?![\w.])", text):
        if float(match[0]) != 0:
            # Halving a divisor would only widen a bound.
            factor = 2 if text[: match.start()].rstrip().endswith("/") else 0.5
            value = float(match[0]) * factor
            whole = match[0].isdigit() and value.is_integer()
            yield "halve a constant", match.start(), match.end(), str(int(value)) if whole else repr(value)


def mutants_of(source: str) -> list[Mutant]:
    text = code_of(source)
    found: dict[str, Mutant] = {}
    for kind, start, end, replacement in sorted(set(changes(text)), key=lambda change: change[1:]):
        before, old, after = (
            " ".join(part.split()) for part in (text[:start], source[start:end], text[end:])
        )
        name = f"{before[-24:]} «{old[:60]} → {replacement.strip()}» {after[:12]}".strip()
        while name in found:
            name += " (again)"
        found[name] = Mutant(kind, start, end, replacement, source.count("\n", 0, end) + 1, name)
    return list(found.values())
