"""Blending and converting several pixels at once.

The rows of a dot or a tile are too short for the compiler to vectorise. LLVM's vector types compile for any processor.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES, BLOCK = 8, 16
# BT.709 times 219/255 (luma) and 224/255 (chroma) in 16-bit fixed point, and the offset. Chroma is of four pixels' sum.
LUMA = (11966, 40254, 4064, 0x108000)
BLUE = (-6596, -22188, 28784, 0x2020000)
RED = (28784, -26145, -2639, 0x2020000)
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


@intrinsic
def convert_block(_context: Any, pixels: Any, luma: Any, blue: Any, red: Any, place: Any, half: Any, width: Any) -> Any:
    """Two rows of `BLOCK` pixels, from flat index `place`, into the planes. `half` is their place in the small ones."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def pointer(index: int, offset: Any, element: ir.IntType, count: int) -> Any:
            data = context.make_array(signature.args[index])(context, builder, arguments[index]).data
            return builder.bitcast(builder.gep(data, [offset]), _vector(element, count).as_pointer())

        def like(vector: Any, value: int) -> ir.Constant:
            return _constant(_WORD, [value] * vector.type.count)

        def store(index: int, offset: Any, rgb: list[Any], weights: tuple[int, ...], bits: int) -> None:
            total = like(rgb[0], weights[3])
            for part, weight in zip(rgb, weights):
                total = builder.add(total, builder.mul(part, like(part, weight)))
            levels = builder.trunc(builder.lshr(total, like(total, bits)), _vector(_BYTE, total.type.count))
            builder.store(levels, pointer(index, offset, _BYTE, total.type.count), align=1)

        def in_pairs(vector: Any) -> Any:
            sides = (_constant(_WORD, list(range(first, BLOCK, 2))) for first in (0, 1))
            return builder.add(*(builder.shuffle_vector(vector, vector, side) for side in sides))

        rows = []
        for offset in (arguments[4], builder.add(arguments[4], arguments[6])):
            row = builder.load(pointer(0, offset, _WORD, BLOCK), align=1)
            rows.append([builder.and_(builder.lshr(row, like(row, shift)), like(row, 255)) for shift in (0, 8, 16)])
            store(1, offset, rows[-1], LUMA, 16)
        sums = [in_pairs(builder.add(upper, lower)) for upper, lower in zip(*rows)]
        store(2, arguments[5], sums, BLUE, 18)
        store(3, arguments[5], sums, RED, 18)

    return types.void(pixels, luma, blue, red, types.int64, types.int64, types.int64), generate
