"""Rewrite Kokoro's graph into fewer and quicker operators that compute the same thing.

Its export spells each normalisation out in nine steps, most of which pass over a whole tensor.
"""

import numpy as np
from onnx import GraphProto, NodeProto, helper, numpy_helper

from ttsprosody.engines.kokoro.fft_convolution import fft_convolution

CHANNELS, TAPS = 128, 11  # of the convolutions that take a third of the decoder's time
EPSILON = 1e-5
_FLAT = "flat shape"


def fuse_operators(graph: GraphProto) -> None:
    """Replace the spelled-out normalisations, the squares of sines and the longest convolutions."""
    makers = {output: node for node in graph.node for output in node.output}
    shapes = {weights.name: list(weights.dims) for weights in graph.initializer}
    nodes: list[NodeProto] = []
    for node in graph.node:
        if "/adain" in node.name and (inputs := _normalisation_inputs(node, makers)):
            nodes += _instance_normalisation(*inputs, node.output[0])
        elif node.op_type == "Pow" and makers[node.input[0]].op_type == "Sin":  # the Snake activation
            nodes.append(helper.make_node("Mul", [node.input[0]] * 2, node.output))
        elif node.op_type == "Conv" and shapes.get(node.input[1]) == [CHANNELS, CHANNELS, TAPS]:
            nodes += fft_convolution(node, CHANNELS, TAPS)
        else:
            nodes.append(node)
    del graph.node[:]
    graph.node.extend(nodes)
    graph.initializer.append(numpy_helper.from_array(np.array([-1], np.int64), _FLAT))


def _normalisation_inputs(node: NodeProto, makers: dict[str, NodeProto]) -> tuple[str, str, str] | None:
    """Return `x`, `scale` and `bias` if the node is the sum in `scale * ((x - mean) / deviation) + bias`."""
    chain = [node]
    for operator, operand in (("Mul", 0), ("Div", 1), ("Sub", 0)):
        maker = makers.get(chain[-1].input[operand]) if node.op_type == "Add" else None
        if maker is None or maker.op_type != operator:
            return None
        chain.append(maker)
    _, product, _, difference = chain
    return difference.input[0], product.input[0], node.input[1]


def _instance_normalisation(x: str, scale: str, bias: str, output: str) -> list[NodeProto]:
    """Make the nodes that normalise each channel of `x` in one step."""
    flat_scale, flat_bias = f"{output} scale", f"{output} bias"
    return [
        helper.make_node("Reshape", [scale, _FLAT], [flat_scale]),
        helper.make_node("Reshape", [bias, _FLAT], [flat_bias]),
        helper.make_node("InstanceNormalization", [x, flat_scale, flat_bias], [output], epsilon=EPSILON),
    ]
