"""For `pytest --nbval notebooks`."""

import os

os.environ["QSAP_QUIET"] = "1"  # the note about compiling would be a changed output
collect_ignore = ["10_benchmarks.ipynb"]  # its outputs are times
