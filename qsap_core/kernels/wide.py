"""Eight single-precision floats at a time, for kernels whose results are only advice. Nothing checks an index."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from .simd import define

LANES = 8
_FLOATS, _INTS = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)


class _WideType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="qsap.Wide")


_wide = _WideType()
register_model(_WideType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _FLOATS.as_pointer())


def _all(value: float, kind: Any = _FLOATS) -> Any:
    return ir.Constant(kind, [value] * LANES)


def _load(_: Any, array: Any, at: Any) -> Any:
    """Eight entries, from this place in the flat array."""
    return _wide(array, types.int64), lambda *call: call[1].load(_address(*call), align=4)


def _store(_: Any, array: Any, at: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.none(array, types.int64, _wide), emit


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.Constant(_FLOATS, None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _all(0, _INTS))


def _fill(_: Any, value: Any) -> Any:
    """The value in every lane."""
    return _wide(types.float32), lambda context, builder, signature, arguments: _spread(builder, arguments[0])


def _fill_from(_: Any, array: Any, at: Any) -> Any:
    """One entry of the flat array in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return _spread(builder, builder.load(builder.gep(data, [arguments[1]])))

    return _wide(array, types.int64), emit


def _pick(builder: Any, relation: str, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered(relation, first, second), first, second)


def _lower(_: Any, first: Any, second: Any) -> Any:
    return _wide(_wide, _wide), lambda context, builder, signature, both: _pick(builder, "<", *both)


def _higher(_: Any, first: Any, second: Any) -> Any:
    return _wide(_wide, _wide), lambda context, builder, signature, both: _pick(builder, ">", *both)


def _bend(builder: Any, fraction: Any, amount: float) -> Any:
    """f + amount × f × (1 − f), which brings a straight line between powers of two to within 1% of the curve."""
    bow = builder.fmul(fraction, builder.fsub(_all(1.0), fraction))
    return builder.fadd(fraction, builder.fmul(_all(amount), bow))


def _exp2(_: Any, value: Any) -> Any:
    """About 2^x, for x ≤ 0; never below 2^-40, since tiny numbers are slow."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        shifted = builder.fadd(_pick(builder, ">", arguments[0], _all(-40.0)), _all(127.0))
        whole = builder.fptosi(shifted, _INTS)
        fraction = _bend(builder, builder.fsub(shifted, builder.sitofp(whole, _FLOATS)), -0.34375)
        power = builder.bitcast(builder.shl(whole, _all(23, _INTS)), _FLOATS)
        return builder.fmul(power, builder.fadd(_all(1.0), fraction))

    return _wide(_wide), emit


def _log2(_: Any, value: Any) -> Any:
    """About log₂ x, for x > 0."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], _INTS)
        whole = builder.sitofp(builder.sub(builder.ashr(bits, _all(23, _INTS)), _all(127, _INTS)), _FLOATS)
        fraction = builder.fmul(builder.sitofp(builder.and_(bits, _all(2**23 - 1, _INTS)), _FLOATS), _all(2.0**-23))
        return builder.fadd(whole, _bend(builder, fraction, 0.34375))

    return _wide(_wide), emit


load, store, fill, fill_from, lower, higher, exp2, log2 = map(
    intrinsic, (_load, _store, _fill, _fill_from, _lower, _higher, _exp2, _log2)
)

define(_wide, operator.add, "fadd")
define(_wide, operator.sub, "fsub")
define(_wide, operator.mul, "fmul")
define(_wide, operator.truediv, "fdiv")
