"""Members side by side in memory, so that the compiler steps several with each vector instruction.

A lane is one member's place in such an instruction.

A group is one record in which every field holds LANES values, one for each member. `lane_of` shifts the
record's address by a few values, after which `member["co2"]` is that one member's number. The equations
are thus written for one member, and a loop over lanes around them vectorises.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import float64, intp, void
from numba.extending import intrinsic

from model.earth.compiling import equation

LANES = 16
_CACHE_LINE_BYTES = 64


def group_dtypes(scalars: Iterable[str], arrays: Mapping[str, tuple[int, ...]]) -> tuple[np.dtype, np.dtype]:
    """Two views of one layout: NumPy's, in which each scalar is LANES values, and that for `lane_of`."""
    shapes = dict.fromkeys(scalars, (LANES,)) | dict(arrays)
    whole = np.dtype([(name, float, shape) for name, shape in shapes.items()], align=True)
    layout = {
        "names": list(shapes),
        "formats": [whole[name] if name in arrays else float for name in shapes],
        "offsets": [whole.fields[name][1] for name in shapes],  # type: ignore[index]
        "itemsize": whole.itemsize,
    }
    return whole, np.dtype(layout, align=True)  # type: ignore[call-overload]


def _lane_of(typing_context: Any, group: Any, lane: Any) -> Any:
    def shifted(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # On Intel processors LLVM would use half the vectors' width. llvmlite's own `add` takes no value.
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        record, index = arguments
        values = builder.bitcast(record, context.get_value_type(float64).as_pointer())
        return builder.bitcast(builder.gep(values, [index], inbounds=True), record.type)

    return group(group, lane), shifted


# Within a kernel, `lane_of(group, lane)` is the record of one member's scalars.
lane_of: Any = intrinsic(_lane_of)


def _put_lanes(typing_context: Any, target: Any, row: Any, source: Any) -> Any:
    def put(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.DoubleType(), LANES)

        def rows_of(place: int) -> Any:
            array = context.make_array(signature.args[place])(context, builder, arguments[place])
            return builder.bitcast(array.data, vector.as_pointer())

        if source == float64:
            values = ir.Constant(vector, ir.Undefined)
            for lane in range(LANES):
                values = builder.insert_element(values, arguments[2], ir.IntType(32)(lane))
        else:
            values = builder.load(rows_of(2), align=8)
        builder.store(values, builder.gep(rows_of(0), [arguments[1]]), align=8)
        return context.get_dummy_value()

    return void(target, intp, source), put


# Within a kernel, `put_lanes(target, row, source)` is `target.reshape(-1, LANES)[row] = source`, for a number
# or LANES of them. Written as a loop, so short a copy is unrolled and never vectorised.
put_lanes: Any = intrinsic(_put_lanes)


def _prefetch_lanes(typing_context: Any, target: Any, row: Any) -> Any:
    def prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        byte_pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte_pointer, flag, flag, flag])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [byte_pointer], kind)
        first = builder.mul(arguments[1], arguments[1].type(LANES))
        for lane in range(0, LANES, _CACHE_LINE_BYTES // 8):
            value = builder.gep(data, [builder.add(first, first.type(lane))])
            builder.call(hint, [builder.bitcast(value, byte_pointer), flag(1), flag(2), flag(1)])
        return context.get_dummy_value()

    return void(target, intp), prefetch


# Within a kernel, `_expect_lanes(target, row)` has the processor fetch the row that `put_lanes` will fill.
expect_lanes: Any = intrinsic(_prefetch_lanes)


def aligned(shape: tuple[int, ...], dtype: Any = float, *, zeroed: bool = True) -> np.ndarray:
    """Make an array that starts on a cache line. In NumPy's own, every vector would straddle two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = (np.zeros if zeroed else np.empty)(size + _CACHE_LINE_BYTES, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE_BYTES
    return memory[start : start + size].view(dtype).reshape(shape)


def aligned_copy(records: np.ndarray) -> np.ndarray:
    # As bytes, since a group's fields name only its first lane.
    copy = aligned(records.shape, records.dtype, zeroed=False)
    copy.view(np.uint8)[...] = records.view(np.uint8)
    return copy


def in_groups(values: np.ndarray) -> np.ndarray:
    """Regroup [member, ...] as [group, ..., lane], filling the last group with copies of the last member."""
    if spare := -len(values) % LANES:
        values = np.concatenate([values, values[-1:].repeat(spare, axis=0)], dtype=values.dtype)
    return np.moveaxis(values.reshape(-1, LANES, *values.shape[1:]), 1, -1)


LN_2 = 0.6931471805599453
# Adding this rounds a number to a whole one, which is then the low bits of the sum.
_ROUNDER = 1.5 * 2**52
_SQRT_HALF_BITS = int(np.float64(0.5**0.5).view(np.int64))
_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023


@equation
def exp(x: float) -> float:
    """Compute e^x as 2^k exp(r), with |r| at most ln(2) / 2 and Taylor's series for exp(r)."""
    x = min(max(x, -700.0), 700.0)
    rounded = x * (1 / LN_2) + _ROUNDER
    r = x - (rounded - _ROUNDER) * LN_2
    r2 = r * r
    even = 1 + r2 * (1 / 2 + r2 * (1 / 24 + r2 * (1 / 720 + r2 * (1 / 40320 + r2 * (1 / 3628800)))))
    odd = 1 + r2 * (1 / 6 + r2 * (1 / 120 + r2 * (1 / 5040 + r2 * (1 / 362880 + r2 * (1 / 39916800)))))
    power_bits = (np.float64(rounded).view(np.int64) + _EXPONENT_BIAS) << _MANTISSA_BITS
    return (even + r * odd) * np.int64(power_bits).view(np.float64)


@equation
def log(x: float) -> float:
    """Compute ln(x) for positive x = 2^k m, m between √½ and √2: k ln(2) + 2 atanh((m - 1) / (m + 1))."""
    bits = np.float64(x).view(np.int64)
    k = (bits - _SQRT_HALF_BITS) >> _MANTISSA_BITS
    m = np.int64(bits - (k << _MANTISSA_BITS)).view(np.float64)
    s = (m - 1) / (m + 1)
    s2 = s * s
    tail = 1 / 9 + s2 * (1 / 11 + s2 * (1 / 13 + s2 * (1 / 15 + s2 * (1 / 17))))
    return k * LN_2 + 2 * s * (1 + s2 * (1 / 3 + s2 * (1 / 5 + s2 * (1 / 7 + s2 * tail))))
