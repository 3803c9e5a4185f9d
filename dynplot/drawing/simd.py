"""Blending eight pixels at once.

A dot's rows are too short for the compiler to vectorise, and dots are most of the painting. LLVM's
vector types compile for any processor.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 8
_BYTE, _SHORT, _WORD = ir.IntType(8), ir.IntType(16), ir.IntType(32)


def _vector(element: ir.IntType, count: int) -> ir.VectorType:
    return ir.VectorType(element, count)


def _constant(element: ir.IntType, values: list[int]) -> ir.Constant:
    return ir.Constant(_vector(element, len(values)), [element(value) for value in values])


def _repeated(builder: Any, value: Any, count: int) -> Any:
    one = builder.insert_element(ir.Constant(_vector(value.type, 1), None), value, _WORD(0))
    return builder.shuffle_vector(one, one, _constant(_WORD, [0] * count))


@intrinsic
def blend_eight(_context: Any, pixels: Any, place: Any, mask: Any, offset: Any, color: Any, opacity: Any) -> Any:
    """Blend `color` into the pixels from flat index `place`, by the mask from `offset` and an opacity up to 256."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def pointer(index: int, vector: ir.VectorType) -> Any:
            data = context.make_array(signature.args[index])(context, builder, arguments[index]).data
            return builder.bitcast(builder.gep(data, [arguments[index + 1]]), vector.as_pointer())

        def shorts(value: int, count: int = 4 * LANES) -> ir.Constant:
            return _constant(_SHORT, [value] * count)

        bytes_, wide = _vector(_BYTE, 4 * LANES), _vector(_SHORT, 4 * LANES)
        cover = builder.zext(builder.load(pointer(2, _vector(_BYTE, LANES)), align=1), _vector(_SHORT, LANES))
        scaled = builder.mul(cover, _repeated(builder, builder.trunc(arguments[5], _SHORT), LANES))
        weight = builder.lshr(builder.add(scaled, shorts(128, LANES)), shorts(8, LANES))
        weight = builder.add(weight, builder.lshr(weight, shorts(7, LANES)))  # 255 becomes 256
        weight = builder.shuffle_vector(weight, weight, _constant(_WORD, [lane // 4 for lane in range(4 * LANES)]))
        opaque = builder.or_(builder.trunc(arguments[4], _WORD), _WORD(0xFF000000))
        paint = builder.zext(builder.bitcast(_repeated(builder, opaque, LANES), bytes_), wide)
        target = pointer(0, bytes_)
        under = builder.zext(builder.load(target, align=1), wide)
        mixed = builder.add(builder.mul(under, builder.sub(shorts(256), weight)), builder.mul(paint, weight))
        builder.store(builder.trunc(builder.lshr(builder.add(mixed, shorts(128)), shorts(8)), bytes_), target, align=1)

    return types.void(pixels, types.int64, mask, types.int64, types.int64, types.int64), generate
