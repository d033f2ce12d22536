"""The comparison allows for another processor and other counts of the solver, and for nothing else."""

import pytest
from output import same_lines


@pytest.mark.parametrize(
    ("shown", "same", "different"),
    [
        ("index  2", "index 2", "index -2"),
        ("index 2", "index 2", "index 21"),
        ("0 -0.07233674944 +/- 3.3e-10", "0 -0.0723367499 +/- 2.6e-10", "0 -0.0723367504 +/- 2.6e-10"),
        ("3.3252120269 +/- 3.5e-9", "3.32521202703 +/- 2.5e-10", "3.325 +/- 1e-3"),
        ("3.3 +/- 1e-1", "3.32 +/- 2e-2", "3.3252120269 +/- 3.5e-9"),
        ("(probability <= 2.8e-13)", "(probability <= 1.2e-14)", "(probability <= 1.0e-09)"),
        ("mass 0.1: 35 iterations", "mass 0.1: 45 iterations", "mass 0.2: 35 iterations"),
        ("plaquette 0.98308434055806", "plaquette 0.98308434055805", "plaquette 0.98308434055816"),
        ("1 0.0324(34)", "1 0.0324(34)", "1 0.0325(34)"),
        ("4.5-upper 0.995 holds …", "4.5-upper 0.994 holds The error", "4.5-upper 0.995 VIOLATED The error"),
        ("…\na\n…\nb", "x\na\nb", "x\nb\na"),
        ("a\nb", "a\nb", "a\nx\nb"),
        ("a", "a", "a\nb"),
    ],
)
def test_what_counts_as_the_same(shown, same, different):
    assert same_lines(shown.splitlines(), same.splitlines())
    assert not same_lines(shown.splitlines(), different.splitlines())
