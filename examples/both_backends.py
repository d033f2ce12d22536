"""One eigenvalue on both backends, and the certificate of a field."""

import sys

import epsqcd

links = epsqcd.random_field((2, 2, 2, 2), seed=1)

fast = epsqcd.Overlap(links).kernel_spectrum(1).eigenvalues[0]
reference = epsqcd.Overlap(links, backend="reference", digits=30).kernel_spectrum(1, 1e-20).eigenvalues[0]
print(fast, reference, reference.digits in fast, sep="\n")

certificate = epsqcd.certify(links)
print(certificate)
sys.exit(0 if certificate.passed and reference.digits in fast else 1)
