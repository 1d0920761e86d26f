"""For `pytest --nbval notebooks`."""

import os

os.environ["QSAP_QUIET"] = "1"  # the note about compiling would be a changed output
collect_ignore = ["10_benchmarks.ipynb", "12_peers.ipynb"]  # their outputs are times


def pytest_collectstart(collector):
    """nbval compares no pictures, and must not compare one inside HTML either."""
    if hasattr(collector, "sanitize_patterns"):
        collector.sanitize_patterns[r"base64,[\w+/=]+"] = "picture"
