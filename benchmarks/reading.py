"""What a reader waits for: the import, and a live slider's redraw."""

import compileall
import contextlib
import gc
import io
import subprocess
import sys
import time
from typing import Any
from unittest import mock

import matplotlib.pyplot as plt
import numpy as np

from tools.pages import ROOT, code_cells, pages

from .timing import report


def imports() -> None:
    print("\nImports in a new process, median of nine")
    # As after pip install, the package has its bytecode.
    compileall.compile_dir(ROOT / "mbio", quiet=1)
    script = "from time import process_time as now; t = now(); import {}; print(now() - t)"
    modules = ("sympy, scipy.integrate", "mbio")
    commands = [[sys.executable, "-c", script.format(names)] for names in modules]
    runs = [[float(subprocess.check_output(command)) for command in commands] for _ in range(9)]
    for names, seconds in zip(modules, np.median(runs, axis=0), strict=True):
        report(f"import {names}", seconds)


def sliders() -> None:
    """Run each page up to its last slider, and move every slider to each of its positions."""
    print("\nA live slider's redraw", flush=True)
    plt.switch_backend("agg")
    times: dict[str, list[float]] = {}
    for page in pages():
        cells = code_cells(page)
        while cells and "explore(" not in cells[-1]:
            cells.pop()
        namespace: dict[str, Any] = {}
        # A reader's kernel holds one page, so its garbage collector need not walk all the others.
        gc.collect()
        gc.freeze()
        with (
            mock.patch("IPython.display.display") as display,
            contextlib.redirect_stdout(io.StringIO()),
        ):
            for number, cell in enumerate(cells):
                exec(cell, namespace)
                plt.close("all")
                if "explore(" in cell:
                    times[f"{page.parent.name}/{page.stem}:{number}"] = _moves(
                        display.call_args[0][0]
                    )
    slowest = max(times, key=lambda name: max(times[name]))
    every = np.concatenate(list(times.values()))
    report(f"median of {len(every)} moves of {len(times)} figures", float(np.median(every)))
    report("worst", float(every.max()), slowest)


def _moves(box: Any) -> list[float]:
    times = []
    for slider in box.children[:-2]:
        for position in sorted(set(range(len(slider.options))) - {slider.value}):
            start = time.process_time()
            slider.value = position
            times.append(time.process_time() - start)
    return times
