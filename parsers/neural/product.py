"""The matrix product of parsing, with the weights laid out once in the order that it reads them.

A library's product packs the weights again at every call, which is dear for so few rows as a step
of an LSTM has. Each row's sum is made in one fixed order, so it depends neither on the other rows
nor on any threads.
"""

from typing import Any, NamedTuple, Self

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray
from torch import Tensor

from treebank.compiled import kernel

Floats = NDArray[np.float32]

# The sums of a tile stay in the processor's registers, and a block of rows in its cache.
_TILE_ROWS, _TILE_COLUMNS, _BLOCK_ROWS = 6, 16, 96


class Matrix(NamedTuple):
    """A layer's weights as `[panels, inputs, _TILE_COLUMNS]`, and its bias, both padded with 0."""

    panels: Floats
    bias: Floats

    @classmethod
    def of(cls, weight: Tensor, bias: Tensor | None = None) -> Self:
        """From a layer's `[outputs, inputs]` weights."""
        spare = 0, -len(weight) % _TILE_COLUMNS
        rows = np.pad(weight.detach().numpy(), (spare, (0, 0)))
        panels = rows.reshape(-1, _TILE_COLUMNS, rows.shape[1]).transpose(0, 2, 1).copy()
        added = np.zeros(len(weight), np.float32) if bias is None else bias.detach().numpy()
        return cls(panels, np.pad(added, spare))

    def __call__(self, rows: Floats) -> Floats:
        """The layer's outputs for `[rows, inputs]`, and after them any padding."""
        if rows.shape[1] != self.panels.shape[1]:
            raise ValueError(f"a layer of {self.panels.shape[1]} inputs is given {rows.shape[1]}")
        outputs = np.empty((len(rows), len(self.bias)), np.float32)
        multiply(outputs, self.bias[None], np.ascontiguousarray(rows, np.float32), self.panels)
        return outputs


@kernel
def multiply(outputs: Floats, added: Floats, rows: Floats, panels: Floats) -> None:
    """Fill `outputs` with `added + rows @ weights`. `added` is one row, or may be `outputs`."""
    for block in range(0, len(outputs), _BLOCK_ROWS):
        for panel in range(len(panels)):
            for row in range(block, min(block + _BLOCK_ROWS, len(outputs)), _TILE_ROWS):
                _tile(outputs, added, rows, panels, row, panel)


@intrinsic  # type: ignore[untyped-decorator]
def _tile(_: Any, outputs: Any, added: Any, rows: Any, panels: Any, row: Any, panel: Any) -> Any:
    """One tile of `multiply`, in LLVM's vectors: no plain loop keeps its sums in registers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        outputs, added, rows, panels = (
            context.make_array(kind)(context, builder, array)
            for kind, array in zip(signature.args[:4], arguments, strict=False)
        )
        (row, panel), number = arguments[4:], cgutils.intp_t
        vector = ir.VectorType(ir.FloatType(), _TILE_COLUMNS)
        kind = ir.FunctionType(vector, [vector] * 3)
        name = f"llvm.fmuladd.v{_TILE_COLUMNS}f32"
        multiply_add = cgutils.get_or_insert_function(builder.module, kind, name)

        def start(array: Any, below: int) -> Any:
            """Where a row of the tile begins. Past the end, the last row is worked out again."""
            found = builder.add(row, number(below))
            for own in (outputs, array):
                last = builder.sub(builder.extract_value(own.shape, 0), number(1))
                found = builder.select(builder.icmp_signed("<", found, last), found, last)
            width = builder.extract_value(array.shape, 1)
            return builder.gep(array.data, [builder.mul(found, width)])

        def vectors(floats: Any, at: Any) -> Any:
            return builder.gep(builder.bitcast(floats, vector.as_pointer()), [at])

        tile, inputs = range(_TILE_ROWS), builder.extract_value(panels.shape, 1)
        firsts = [builder.load(vectors(start(added, at), panel), align=4) for at in tile]
        sums = [cgutils.alloca_once_value(builder, first) for first in firsts]
        starts = [start(rows, at) for at in tile]
        to_all = ir.VectorType(ir.IntType(32), _TILE_COLUMNS)
        with cgutils.for_range(builder, inputs) as loop:
            place = builder.add(builder.mul(panel, inputs), loop.index)
            weights = builder.load(vectors(panels.data, place), align=4)
            for own, total in zip(starts, sums, strict=True):
                value = builder.load(builder.gep(own, [loop.index]))
                value = builder.insert_element(vector(None), value, number(0))
                spread = builder.shuffle_vector(value, vector(None), to_all(None))
                terms = [spread, weights, builder.load(total)]
                builder.store(builder.call(multiply_add, terms), total)
        for at, total in enumerate(sums):
            builder.store(builder.load(total), vectors(start(outputs, at), panel), align=4)

    if any(
        (own.dtype, own.layout) != (types.float32, "C") for own in (outputs, added, rows, panels)
    ):
        raise TypeError("the product reads contiguous arrays of float32")
    return types.void(outputs, added, rows, panels, row, panel), generate
