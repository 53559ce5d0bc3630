"""Run the cases named on the command line, or all of them."""

import os
import platform
import sys

from . import analysis, reading, simulation, website

CASES = (
    *(simulation.dengue, simulation.many_starts, simulation.forced_sweep, simulation.diffusion),
    *(analysis.continuation, analysis.control, analysis.birds),
    *(reading.imports, reading.sliders, website.boxes),
)

if __name__ == "__main__":
    known = {case.__name__: case for case in CASES}
    if not set(sys.argv[1:]) <= set(known):
        sys.exit(f"The cases are: {', '.join(known)}")
    print(f"Processor time; Python {platform.python_version()}, {os.cpu_count()} cores.")
    print("Errors are the largest over all times, relative to each state's largest value.")
    for name in sys.argv[1:] or known:
        known[name]()
