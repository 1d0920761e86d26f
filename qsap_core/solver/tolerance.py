"""When a bound is close enough to the incumbent to close a subproblem."""

import math
from typing import NamedTuple

import numpy as np

from ..costs import EPSILON, EXACT, Costs, Rounding
from ..jit import Floats


class Tolerance(NamedTuple):
    """If all costs are multiples of a `unit`, a better assignment is a whole unit better, and proofs are exact.

    Otherwise the unit is 0, and a difference that the rounding in a cover could explain is a tie.
    """

    unit: float
    rounding: Rounding

    @classmethod
    def of(cls, costs: Costs, rounding: Rounding) -> "Tolerance":
        if not _unit(np.concatenate([costs.linear[:64], costs.quadratic[:64], [0.0]]), 1.0):
            return cls(0.0, rounding)
        values = np.concatenate([costs.linear, costs.quadratic])
        return cls(_unit(values, 0.0), rounding)

    def cutoff(self, upper: float, floor: float) -> float:
        """A subproblem whose bound is this or more holds nothing better than `upper`."""
        if tie := self.tie(upper, floor):
            return upper - tie
        return min(upper, math.nextafter(upper - self.unit * (1 - 1e-6) + 4 * self.rounding.error(upper), math.inf))

    def attainable(self, limit: float) -> float:
        """The least total that is not below the limit, as far as the unit tells."""
        return math.ceil(limit / self.unit) * self.unit if self.unit > 8 * self.rounding.error(limit) else limit

    def tie(self, upper: float, floor: float) -> float:
        """How much better than `upper` an assignment in a closed subproblem could still be."""
        error = self.rounding.error(upper)
        if self.unit > 8 * error:
            return 0.0
        return 64 * EPSILON * self.rounding.terms * abs(upper - floor) + 3 * error


def _unit(values: Floats, if_all_zero: float) -> float:
    """The greatest common divisor of numbers with up to six decimals, or 0."""
    values = np.abs(values[np.isfinite(values)])
    for decimals in range(7):
        scaled = values * 10**decimals
        whole = np.rint(scaled)
        if whole.max(initial=0.0) >= EXACT:
            break
        if (np.abs(scaled - whole) <= 4 * EPSILON * scaled).all():
            whole = whole.astype(np.int64)
            divisor = 1 if np.gcd.reduce(whole[:4096]) == 1 else np.gcd.reduce(whole)
            return float(divisor) / 10**decimals or if_all_zero
    return 0.0
