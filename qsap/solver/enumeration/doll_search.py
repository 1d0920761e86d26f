"""Russian doll search as one of a component's methods, for as long as its forecast is good."""

import math

from ..dual_decomposition.factors import Decomposition
from ..state.method import Method, Site
from .russian_dolls import RussianDolls

_SHARE = 2.0  # of the work, where branching has 1. It is large because the search proves nothing before its end.
_MOST_FORECAST = 15  # it pauses if it expects to need more than this many times all the work so far
_NEAR_FORECAST = 2  # and if it expects to need no more than this many times, it makes a dash for the end,
_LAST_SHARE = 12.0  # before the semidefinite bound has started and claimed most of the work

# The work of one job, in units of about a nanosecond. Short jobs let a quicker method finish; long ones save calls.
_SHORTEST_JOB = 200_000
_LONGEST_JOB = 50_000_000
_JOBS_PER_TOTAL = 20  # between those, a job grows by the work so far over this


class Enumeration(Method):
    """The search is set up by its first job."""

    def __init__(self, site: Site, dual: Decomposition) -> None:
        self.dual = dual
        self.incumbent = site.incumbent
        self.symmetry = site.symmetry
        self.total_work = 0  # of all methods
        self.suits = self.incumbent.context.branching and RussianDolls.suits(dual)
        self.dolls: RussianDolls | None = None

    def share(self, work: int, rival: float) -> float:
        self.total_work = work
        if not self.suits:
            return 0.0
        forecast = self.dolls.forecast() if self.dolls else 0.0  # which is 0 for as long as it cannot tell
        if 0 < forecast <= _NEAR_FORECAST * work:
            return _LAST_SHARE
        return _SHARE if forecast <= _MOST_FORECAST * work else 0.0

    def lower(self) -> float:
        # While it is busy, its last assignment may not have reached the incumbent.
        proved = self.dolls is not None and self.dolls.finished and not self.busy
        return math.inf if proved else -math.inf

    def step(self) -> int:
        if self.dolls is None:
            self.dolls = RussianDolls(self.dual, self.symmetry)
        budget = min(_LONGEST_JOB, _SHORTEST_JOB + self.total_work // _JOBS_PER_TOTAL)
        choice, work = self.dolls.advance(self.incumbent.upper, budget)
        if choice is not None:
            self.incumbent.offer(choice)
        return work
