"""Four floats at a time, for kernels. LLVM turns these into AVX, SSE or NEON instructions.

numba's own vectoriser needs long loops, and a row here has about eight entries. Nothing checks an index.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

_VECTOR = ir.VectorType(ir.DoubleType(), 4)
Lanes = Any  # how kernels annotate a vector


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="qsap.Lanes")


_lanes = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(data, [arguments[1]])


def _shuffle(builder: Any, first: Any, second: Any, *lanes: int) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(ir.IntType(32), 4), lanes))


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.Constant(_VECTOR, None), value, ir.IntType(32)(0))
    return _shuffle(builder, first, first, 0, 0, 0, 0)


def _lesser(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", second, first), second, first)


def _load(_: Any, array: Any, at: Any) -> Any:
    """array[at : at + 4]."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        # An empty "convergent" instruction keeps LLVM from unrolling the loop around it, which for loops of two to
        # eight rounds costs more than it saves.
        nothing = ir.InlineAsm(ir.FunctionType(ir.VoidType(), []), "", "", side_effect=True)
        builder.call(nothing, [], attrs=("convergent", "nounwind"))
        return builder.load(builder.bitcast(address, _VECTOR.as_pointer()), align=8)

    return _lanes(array, types.int64), emit


def _store(_: Any, array: Any, at: Any, value: Any) -> Any:
    """array[at : at + 4] = value."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        builder.store(arguments[2], builder.bitcast(address, _VECTOR.as_pointer()), align=8)
        return context.get_dummy_value()

    return types.none(array, types.int64, _lanes), emit


def _prefetch(_: Any, array: Any, at: Any) -> Any:
    """A hint that array[at] will be read soon. It is harmless past the end."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(32)
        address = builder.bitcast(_address(context, builder, signature, arguments), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(hint, [address, word(0), word(3), word(1)])
        return context.get_dummy_value()

    return types.none(array, types.int64), emit


def _fill(_: Any, value: Any) -> Any:
    """The value in every lane."""
    return _lanes(types.float64), lambda context, builder, signature, arguments: _spread(builder, arguments[0])


def _fill_from(_: Any, array: Any, at: Any) -> Any:
    """array[at] in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _spread(builder, builder.load(_address(context, builder, signature, arguments)))

    return _lanes(array, types.int64), emit


def _lower(_: Any, first: Any, second: Any) -> Any:
    """The minimum, lane by lane. A NaN in `second` is passed over, which is how padding stays out of results."""
    return _lanes(_lanes, _lanes), lambda context, builder, signature, arguments: _lesser(builder, *arguments)


def _least(_: Any, value: Any) -> Any:
    """The minimum of the four lanes, none of which may be NaN."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = _lesser(builder, arguments[0], _shuffle(builder, arguments[0], arguments[0], 2, 3, 0, 1))
        return builder.extract_element(
            _lesser(builder, pairs, _shuffle(builder, pairs, pairs, 1, 0, 3, 2)), ir.IntType(32)(0)
        )

    return types.float64(_lanes), emit


def _flip(_: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """The columns of the 4 × 4 tile with these rows."""

    def emit(context: Any, builder: Any, signature: Any, rows: Any) -> Any:
        mixed = [[_shuffle(builder, *rows[k : k + 2], s, s + 4, s + 2, s + 6) for k in (0, 2)] for s in (0, 1)]
        columns = [_shuffle(builder, *pair, s, s + 1, s + 4, s + 5) for s in (0, 2) for pair in mixed]
        return context.make_tuple(builder, signature.return_type, columns)

    return types.UniTuple(_lanes, 4)(_lanes, _lanes, _lanes, _lanes), emit


load, store, fill, fill_from, lower, least, flip, prefetch = map(
    intrinsic, (_load, _store, _fill, _fill_from, _lower, _least, _flip, _prefetch)
)


def define(vector: Any, symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    """Let kernels write this operator between two vectors of this type."""

    @intrinsic
    def apply(_: Any, first: Any, second: Any) -> Any:
        return vector(vector, vector), lambda context, builder, signature, both: getattr(builder, instruction)(*both)

    def choose(first, second):  # type: ignore[no-untyped-def]  # numba wants the very signature of the lambda
        return (lambda first, second: apply(first, second)) if first == second == vector else None

    overload(symbol, jit_options={"forceinline": True})(choose)


define(_lanes, operator.add, "fadd")
define(_lanes, operator.sub, "fsub")
define(_lanes, operator.mul, "fmul")
