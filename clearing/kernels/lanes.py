"""Eight floats worked on at once, inside compiled code.

Left to itself the compiler makes little of a loop over 22 scenarios. This gives LLVM the vectors outright, and it
splits them up for a processor with narrower ones. Each lane is rounded exactly as a single float would be.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.extending import models, overload, register_model

LANES = 8  # A power of two, or LLVM would pad the rows.
intrinsic: Any = extending.intrinsic  # Its stub does not know that callers leave out the first argument.
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("lanes")


_lanes = _Lanes()
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Of a contiguous array of floats whose rows have `LANES` columns. No bound is checked."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [arguments[1]])


@intrinsic
def load(typing: Any, rows: Any, row: Any) -> Any:
    return _lanes(rows, types.intp), lambda *call: call[1].load(_row(*call), align=8, typ=_VECTOR)


@intrinsic
def store(typing: Any, rows: Any, row: Any, value: Any) -> Any:
    def build(*call: Any) -> None:
        call[1].store(call[3][2], _row(*call), align=8)

    return types.void(rows, types.intp, _lanes), build


@intrinsic
def in_every_lane(typing: Any, number: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _lanes(types.float64), build


@intrinsic
def larger(typing: Any, first: Any, second: Any) -> Any:
    """The first, where either is not a number."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments[::-1]), *arguments[::-1])

    return _lanes(_lanes, _lanes), build


def _arithmetic(sign: Any, instruction: str) -> None:
    @intrinsic
    def each(typing: Any, left: Any, right: Any) -> Any:
        return _lanes(left, right), lambda context, builder, signature, arguments: getattr(builder, instruction)(
            *arguments
        )

    overload(sign)(lambda left, right: (lambda left, right: each(left, right)) if left == right == _lanes else None)


_arithmetic(operator.add, "fadd")
_arithmetic(operator.mul, "fmul")
_arithmetic(operator.truediv, "fdiv")
