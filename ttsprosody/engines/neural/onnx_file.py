"""Read the graph of an ONNX file, and leave its weights in the file.

Loading a large model whole, and writing out its parts, takes longer than speaking a sentence. ONNX Runtime
can map the weights from the file instead, and all processes then share one copy.
"""

import mmap
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from onnx import GraphProto, ModelProto, TensorProto

LARGEST_INLINE_TENSOR = 16384  # bytes; ONNX Runtime must see the small ones, which include shapes

_VARINT, _BYTES = 0, 2  # Protocol Buffers' wire types
_FIXED_SIZES = {1: 8, 5: 4}


class _Field(NamedTuple):
    """One field of a Protocol Buffers message, by its offsets in the file."""

    number: int
    start: int
    value_start: int
    end: int


def read_graph(path: Path) -> ModelProto:
    """Read a model, with each large tensor replaced by a reference to its bytes in the file."""
    model = ModelProto()
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        for graph in _merge_except(model, ModelProto.GRAPH_FIELD_NUMBER, data, _Field(0, 0, 0, len(data))):
            for stored in _merge_except(model.graph, GraphProto.INITIALIZER_FIELD_NUMBER, data, graph):
                _read_tensor(model.graph.initializer.add(), data, stored, path.name)
    return model


def _read_tensor(tensor: TensorProto, data: mmap.mmap, stored: _Field, file_name: str) -> None:
    """Fill in a tensor with its values if it is small, and otherwise with their place in the file."""
    raw_data = _merge_except(tensor, TensorProto.RAW_DATA_FIELD_NUMBER, data, stored)
    if tensor.external_data:
        raise ValueError("the model names another file")
    for _, _, start, end in raw_data:
        if end - start <= LARGEST_INLINE_TENSOR:
            tensor.raw_data = data[start:end]
            continue
        tensor.data_location = TensorProto.EXTERNAL
        for key, value in (("location", file_name), ("offset", start), ("length", end - start)):
            tensor.external_data.add(key=key, value=str(value))


def _merge_except(
    message: ModelProto | GraphProto | TensorProto, number: int, data: mmap.mmap, stored: _Field
) -> list[_Field]:
    """Parse a stored message into `message`, except for the fields with this number, which are returned."""
    fields = list(_fields(data, stored.value_start, stored.end))
    message.MergeFromString(b"".join(data[f.start : f.end] for f in fields if f.number != number))
    return [field for field in fields if field.number == number]


def _fields(data: mmap.mmap, start: int, end: int) -> Iterator[_Field]:
    """Yield the fields of the message that lies from `start` to `end`."""
    while start < end:
        key, value_start = _varint(data, start)
        number, wire_type = divmod(key, 8)
        if wire_type == _VARINT:
            field_end = _varint(data, value_start)[1]
        elif wire_type == _BYTES:
            size, value_start = _varint(data, value_start)
            field_end = value_start + size
        else:
            field_end = value_start + _FIXED_SIZES[wire_type]
        if number == 0 or field_end > end:
            raise ValueError("the file is cut short, or is no ONNX model")
        yield _Field(number, start, value_start, field_end)
        start = field_end


def _varint(data: mmap.mmap, start: int) -> tuple[int, int]:
    """Decode a variable-length integer, and return it with the offset of what follows."""
    value = 0
    for i, byte in enumerate(data[start : start + 10]):
        value |= (byte & 0x7F) << (7 * i)
        if byte < 0x80:
            return value, start + i + 1
    raise ValueError("a number has no end")
