"""From a gauge file to its index and a certified pion correlator: python propagator.py FILE"""

import sys

import epsqcd

links = epsqcd.read_gauge_file(sys.argv[1]).links
overlap = epsqcd.Overlap(links)
print("index", overlap.index())
for number in overlap.propagator(0.1).pion:
    print("pion", number)
print("failure probability at most", overlap.failure_probability)
