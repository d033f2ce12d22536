"""Compares what a page shows with what a program printed. docs/contributing.md states the rules."""

import re
from decimal import Decimal

ELLIPSIS = "…"
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
# A bound depends on where an iteration happens to stop, and the last digits of a value on the processor.
BOUND_FACTOR = 30
LAST_DIGITS = 3


def same_interval(value, bound, printed_value, printed_bound):
    """Both enclose the exact result, so they must meet."""
    comparable = bound / BOUND_FACTOR <= printed_bound <= bound * BOUND_FACTOR
    return comparable and abs(value - printed_value) <= bound + printed_bound


def same_limit(limit, printed):
    return 0 <= printed <= limit * BOUND_FACTOR


def same_decimal(shown, printed):
    """One with fewer than three digits is a parameter, such as a mass."""
    _, digits, exponent = shown.as_tuple()
    return abs(shown - printed) <= (Decimal(LAST_DIGITS).scaleb(exponent) if len(digits) >= 3 else 0)


RULES = [
    (rf"({NUMBER}) \+/- ({NUMBER})", same_interval),
    (rf"<= ({NUMBER})", same_limit),
    (r"(\d+) iterations", lambda _, printed: printed > 0),
    (r"(?<![\w.-])(-?\d+\.\d+(?:e[-+]?\d+)?)(?![\w.(-])", same_decimal),
]


def same_line(shown, printed):
    shown, printed = (" ".join(line.split()) for line in (shown, printed))
    pattern, comparisons = "", []
    while shown:
        for rule, same in RULES:
            if match := re.compile(rule).match(shown):
                pattern += rule
                comparisons.append((same, [Decimal(number) for number in match.groups()]))
                break
        else:
            match = re.match(r"[\w.-]+|.", shown)
            pattern += ".+" if match[0] == ELLIPSIS else re.escape(match[0])
        shown = shown[match.end() :]
    if not (match := re.fullmatch(pattern, printed)):
        return False
    numbers = map(Decimal, match.groups())
    return all(same(*old, *(next(numbers) for _ in old)) for same, old in comparisons)


def same_lines(shown, printed):
    """A line that is only an ellipsis stands for any number of lines."""
    if not shown:
        return not printed
    if shown[0] == ELLIPSIS:
        return any(same_lines(shown[1:], printed[k:]) for k in range(len(printed) + 1))
    return bool(printed) and same_line(shown[0], printed[0]) and same_lines(shown[1:], printed[1:])
