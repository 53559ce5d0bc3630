"""Build, export and preview the book.

Importing this package tunes the process for that work, so it comes before the Jupyter libraries.
"""

import gc
import sys

# jsonschema would spend two seconds on compiling this optional grammar, which no notebook needs.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
# Sphinx, SymPy and matplotlib make many small objects, and the default collects far too often.
gc.set_threshold(100_000, 20, 100)
