"""Compute a long convolution block by block in the frequency domain, with ONNX's standard operators.

This is overlap-save. For Kokoro's longest kernels it takes a little over half the time of `Conv`.
"""

import numpy as np
from numpy.typing import ArrayLike
from onnx import NodeProto, helper, numpy_helper

BLOCK = 32  # samples


def fft_convolution(conv: NodeProto, channels: int, taps: int) -> list[NodeProto]:
    """Make the nodes that replace a `Conv` whose output has the shape of its input: (1, channels, time)."""
    x, weights, bias = conv.input
    [dilation] = next(attribute.ints for attribute in conv.attribute if attribute.name == "dilations")
    nodes: list[NodeProto] = []

    def add(operator: str, *inputs: str | ArrayLike, **attributes: object) -> str:
        """Add a node, with a constant for each input that is not a name, and return its output."""
        names = [i if isinstance(i, str) else add("Constant", value=_tensor(i)) for i in inputs]
        nodes.append(helper.make_node(operator, names, [f"{conv.output[0]} {len(nodes)}"], **attributes))
        return nodes[-1].output[0]

    # Frequencies half-way between the usual ones are all complex, so none needs handling of its own.
    bins, hop, reach = BLOCK // 2, BLOCK - taps + 1, taps // 2 * dilation
    angles = 2 * np.pi * np.outer(np.arange(bins) + 0.5, np.arange(BLOCK)) / BLOCK
    cos, sin = np.cos(angles), np.sin(angles)
    dft = np.stack([cos, -sin], axis=1).reshape(BLOCK, BLOCK)

    # 1. Write the kernel's response at each frequency as a real matrix. ONNX Runtime does this as it loads.
    basis = np.array([[cos, -sin], [sin, cos]]).transpose(2, 0, 1, 3)[:, :, None, :, :taps]
    responses = add("MatMul", basis, add("Transpose", weights, perm=[0, 2, 1]))
    responses = add("Reshape", responses, [bins, 2 * channels, 2 * channels])
    # 2. Pad to whole blocks, put each phase of the dilation in a column, and transform each block.
    length = add("Shape", x, start=2)
    after = add("Add", add("Mod", add("Neg", length), [hop * dilation]), [reach])
    padded = add("Pad", x, add("Concat", [0, 0, reach, 0, 0], after, axis=0))
    phases = add("Reshape", padded, [channels, 1, -1, dilation])
    spectra = add("Conv", phases, dft[:, None, :, None], strides=[hop, 1])
    # 3. Mix the channels at each frequency.
    spectra = add("Reshape", add("Transpose", spectra, perm=[1, 0, 2, 3]), [bins, 2 * channels, -1])
    mixed = add("Reshape", add("MatMul", responses, spectra), [BLOCK, -1])
    # 4. Transform back the part of each block that did not wrap round, and put the samples in order.
    blocks = add("Reshape", add("MatMul", dft.T[:hop] / bins, mixed), [hop, -1, dilation])
    samples = add("Reshape", add("Transpose", blocks, perm=[1, 0, 2]), [1, channels, -1])
    add("Add", add("Slice", samples, [0], length, [2]), add("Reshape", bias, [-1, 1]))
    nodes[-1].output[0] = conv.output[0]
    return nodes


def _tensor(values: ArrayLike) -> object:
    """Make an ONNX tensor of 64-bit integers or 32-bit floats."""
    array = np.asarray(values)
    return numpy_helper.from_array(array.astype(np.int64 if array.dtype.kind == "i" else np.float32))
