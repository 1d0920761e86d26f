"""Integer scaling: numbers with a few decimals, multiplied by a power of ten so that they add up exactly.

This is fixed-point arithmetic. For costs it makes a proof of optimality exact, and for demands it makes 0.1 + 0.2 fit
into 0.3. A float counts as a decimal if it is the float nearest to one, or is off only in its last bits, as 3 × 0.1 is.
"""

import itertools
import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..kernels.jit import Floats, Ints, brief_kernel, helper
from .capacities import Capacities, processor_of_each_entry, processors_of
from .costs import EPSILON, EXACT
from .errors import InputError
from .indexed import Indexed

DECIMALS = 6  # the most that are looked for; each one more leaves a tenth of the range in which totals are exact
LAST_BITS = 4 * EPSILON  # the relative error that is put down to the user's own arithmetic
FORGIVEN_BELOW = 2.0**44  # units; up to so many, that error is far less than a unit

# Demands that are no decimals are rounded to this many bits of their total. More would leave too few for sums in a
# float. An overload below about n × 10⁻¹⁵ of the total can pass.
_DEMAND_BITS = 50
_LEAST_TOTAL_DEMAND = 1e-100  # below this, a scaled capacity could overflow
_BALANCE_DENOMINATOR = 10**12  # the largest with which a balance is taken as a fraction, such as 1/3


@helper
def _is_decimal(value: Any, whole: Any, scale: float, tolerance: float) -> Any:
    """Whether `value` stands for `whole / scale`, within a relative tolerance. It takes numbers or arrays."""
    nearest = whole / scale == value
    close = abs(value * scale - whole) <= tolerance * abs(whole)
    return nearest | (close & (abs(whole) < FORGIVEN_BELOW))


@brief_kernel
def _scale(values: Floats, scale: float, tolerance: float, out: Floats) -> bool:
    """Whether all values are whole once scaled. If so, `out` has those whole numbers."""
    for k in range(values.size):
        value = values[k]
        whole = np.rint(value * scale)
        out[k] = whole
        if abs(whole) >= EXACT or _is_decimal(value, whole, scale, tolerance):
            continue
        if abs(whole) < FORGIVEN_BELOW:
            return False
        if (whole + 1) / scale == value:  # near 2^53 the product itself may round to the wrong neighbour
            out[k] = whole + 1
        elif (whole - 1) / scale == value:
            out[k] = whole - 1
        else:
            return False
    return True


def decimals_of(values: Floats) -> int | None:
    """The fewest with which each value is the float nearest to a decimal. None if that takes more than `DECIMALS`."""
    flat = np.ascontiguousarray(values, np.float64).ravel().copy()
    scaled = np.empty_like(flat)
    for decimals in range(DECIMALS + 1):
        if _scale(flat, 10.0**decimals, 0.0, scaled):
            return decimals
    return None


def in_whole_units(problem: Indexed) -> Indexed:
    """The same problem in units of its costs' last decimal; or the problem itself, if they are whole or no decimals."""
    costs = problem.costs
    if problem.rounding.whole or problem.limit < math.inf:
        return problem
    factor_decimals = decimals_of(costs.factors)
    if factor_decimals is None:
        return problem
    if factor_decimals > 0:  # move them from the arcs' factors into the stored tables
        unit = 10.0**factor_decimals
        costs = costs._replace(factors=np.rint(costs.factors * unit), quadratic=costs.quadratic / unit)

    linear = np.empty_like(costs.linear)
    quadratic = np.empty_like(costs.quadratic)
    # An exact reading with more decimals goes before one that forgives the last bits.
    for tolerance, decimals in itertools.product((0.0, LAST_BITS), range(DECIMALS + 1)):
        scale = 10.0**decimals
        if _scale(costs.linear, scale, tolerance, linear) and _scale(costs.quadratic, scale, tolerance, quadratic):
            constant, further = _scaled_constant(costs.constant, decimals)
            linear *= further
            quadratic *= further
            whole = costs._replace(linear=linear, quadratic=quadratic, constant=constant)
            return replace(problem, costs=whole, scale=problem.scale * scale * further)
    return problem


def _scaled_constant(constant: float, decimals: int) -> tuple[float, float]:
    """The constant in whole units, and the further power of ten that this takes. It stays fractional if none will."""
    scale = 10.0**decimals
    scaled = np.empty(1)
    for extra in range(DECIMALS + 1 - decimals):
        further = 10.0**extra
        if _scale(np.array([constant]), scale * further, LAST_BITS, scaled):
            return float(scaled[0]), further
    return float(constant * scale), 1.0


def in_original_units(original: Indexed, whole: Indexed, bound: float) -> float:
    """A bound on the problem in whole units as one on the original, whose floats are not quite those decimals."""
    if whole is original:
        return bound
    bound /= whole.scale / original.scale
    return bound - 2 * original.rounding.error(bound)


def whole_capacities(
    choices: Sequence[Sequence[Hashable]],
    resources: Sequence[Hashable],
    demands: Floats,
    capacities: Floats,
    balance: float | None,
) -> Capacities:
    """Checked amounts in whole units, with a scale for each resource. The processors are those of `processors_of`."""
    processors = processors_of(choices)
    scaled_demands = np.zeros(demands.shape, np.int64)
    scaled_capacities = np.zeros(capacities.shape, np.int64)
    scales = np.ones(len(resources))
    stated = capacities.copy()
    for k in range(len(resources)):
        scaled_demands[:, k], scales[k], rounded = _whole_demands(demands[:, k])
        total = int(scaled_demands[:, k].sum())
        scaled_capacities[:, k] = [
            _whole_capacity(capacity, scales[k], rounded, total) for capacity in capacities[:, k].tolist()
        ]
        if balance is not None and processors:
            imbalance = Fraction(str(balance)).limit_denominator(_BALANCE_DENOMINATOR)
            most = (1 + imbalance) * total / len(processors)
            slack = len(demands) if rounded else 0  # each demand may have lost a unit of the total
            scaled_capacities[:, k] = np.minimum(scaled_capacities[:, k], min(total, math.floor(most) + slack))
            stated[:, k] = np.minimum(stated[:, k], float(most / Fraction(scales[k])))

    places = processor_of_each_entry(choices, processors)
    balanced = bool((stated < capacities).any())
    return Capacities(processors, resources, scaled_demands, scaled_capacities, scales, stated, places, balanced)


def _whole_demands(demands: Floats) -> tuple[Ints, float, bool]:
    """The demands in whole units, the scale, and whether they are no decimals and had to be rounded down."""
    for decimals in range(DECIMALS + 1):
        scale = 10.0**decimals
        whole = np.rint(demands * scale)
        if _is_decimal(demands, whole, scale, LAST_BITS).all() and whole.sum() < EXACT:
            return whole.astype(np.int64), scale, False
    if demands.sum() < _LEAST_TOTAL_DEMAND:
        raise InputError("demand: the amounts are too small; use a smaller unit")
    _, exponent = math.frexp(demands.sum())
    scale = 2.0 ** (_DEMAND_BITS - exponent)
    whole = np.maximum(np.floor(demands * scale), demands > 0)  # no demand is rounded to nothing
    return whole.astype(np.int64), scale, True


def _whole_capacity(capacity: float, scale: float, rounded: bool, total: int) -> int:
    """The most whole units that fit. More than the total demand is of no use."""
    scaled = min(capacity * scale, total + 1.0)
    if rounded:
        slack = 1 if capacity > 0 else 0  # so that three thirds fit into one
        return min(total, math.ceil(scaled) + slack)
    whole = round(scaled)
    if _is_decimal(capacity, whole, scale, LAST_BITS):
        return min(total, whole)
    return min(total, math.floor(scaled))
