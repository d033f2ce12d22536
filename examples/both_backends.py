"""One eigenvalue on both backends, and the certificate of a field: python both_backends.py FILE"""

import sys

import epsqcd

links = epsqcd.read_gauge_file(sys.argv[1]).links

fast = epsqcd.Overlap(links).kernel_spectrum(1).eigenvalues[0]
reference = epsqcd.Overlap(links, backend="reference", digits=30).kernel_spectrum(1, 1e-20).eigenvalues[0]
print(fast, reference, reference.digits in fast, sep="\n")

certificate = epsqcd.certify(links)
print(certificate)
sys.exit(0 if certificate.passed and reference.digits in fast else 1)
