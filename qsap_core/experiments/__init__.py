"""§5: the four bounds over a grid of random instances, as tidy DataFrames beside the printed tables."""

from .comparison import PAPER, printed, summarise
from .sweeps import Case, Store, cases, cores, fingerprint, measure, sweep

__all__ = ["PAPER", "Case", "Store", "cases", "cores", "fingerprint", "measure", "printed", "summarise", "sweep"]
