"""Cut a Piper model in two, so that its lengths and its random draws are ours to choose.

A VITS model draws twice: once for the length of each symbol, and once for each frame of sound.
"""

from collections.abc import Iterator, Mapping

import onnx
from onnx import GraphProto, ModelProto, NodeProto, TensorProto, helper


def split_model(data: bytes) -> tuple[bytes, bytes]:
    """Split an ONNX VITS model into an encoder and a decoder, whose noise and durations are inputs.

    Raises ValueError if the graph is not laid out as Piper exports it.

    encoder: Piper's inputs and `noise` -> `lengths`, `means`, `log_deviations`
    decoder: `latent`, `frames` and any `sid` -> `samples`
    """
    model = onnx.load_from_string(data)
    graph = model.graph
    [rounding] = (node for node in graph.node if node.op_type == "Ceil")
    after_durations = _downstream_tensors(graph, rounding.output[0])
    # VITS draws noise twice: for the duration of each symbol, and for each frame of sound.
    [length_noise, frame_noise] = (node for node in graph.node if node.op_type.startswith("RandomNormal"))
    # Two products repeat each symbol's mean and deviation for as many frames as it lasts.
    [means, log_deviations] = (
        node.input[1] for node in graph.node if node.op_type == "MatMul" and node.input[0] in after_durations
    )
    after_noise = _downstream_tensors(graph, frame_noise.output[0])
    [latent, *_] = (
        node.output[0] for node in graph.node if node.op_type == "Add" and node.output[0] in after_noise
    )
    encoded = {"lengths": rounding.input[0], "means": means, "log_deviations": log_deviations}
    return (
        _subgraph(model, {"noise": length_noise.output[0]}, encoded),
        _subgraph(model, {"latent": latent, "frames": rounding.output[0]}, {"samples": graph.output[0].name}),
    )


def _downstream_tensors(graph: GraphProto, tensor: str) -> set[str]:
    """Return the names of `tensor` and of every tensor that is computed from it."""
    found = {tensor}
    for node in graph.node:
        if not found.isdisjoint(node.input):
            found.update(node.output)
    return found


def _node_inputs(node: NodeProto) -> Iterator[str]:
    """Yield the tensors that a node reads, including those in the branches of an `If`."""
    yield from node.input
    for attribute in node.attribute if node.op_type == "If" else ():
        for inner in attribute.g.node:
            yield from _node_inputs(inner)


def _subgraph(model: ModelProto, inputs: Mapping[str, str], outputs: Mapping[str, str]) -> bytes:
    """Extract and serialise the subgraph that computes `outputs` from `inputs`.

    Both map a new name to a tensor of the model.
    """
    needed, given, nodes = set(outputs.values()), set(inputs.values()), []
    for node in reversed(model.graph.node):
        if not needed.isdisjoint(node.output) and given.isdisjoint(node.output):
            nodes.append(node)
            needed.update(_node_inputs(node))

    def declared(names: Mapping[str, str]) -> list[onnx.ValueInfoProto]:
        """Declare float tensors of any shape with these names."""
        return [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in names]

    part = ModelProto(ir_version=model.ir_version, opset_import=model.opset_import)
    part.graph.node.extend(helper.make_node("Identity", [new], [old]) for new, old in inputs.items())
    part.graph.node.extend(reversed(nodes))
    part.graph.node.extend(helper.make_node("Identity", [old], [new]) for new, old in outputs.items())
    part.graph.input.extend(declared(inputs) + [entry for entry in model.graph.input if entry.name in needed])
    part.graph.output.extend(declared(outputs))
    part.graph.initializer.extend(weights for weights in model.graph.initializer if weights.name in needed)
    return part.SerializeToString()
