"""Cut a Piper model in two, so that its lengths and its random draws are ours to choose.

A VITS model draws twice: once for the length of each symbol, and once for each frame of sound.
"""

from collections.abc import Iterator, Mapping

import onnx
from onnx import GraphProto, ModelProto, NodeProto, TensorProto, helper


def cut(data: bytes) -> tuple[bytes, bytes]:
    """The encoder and the decoder. Raises ValueError for a model of another build.

    encoder: Piper's inputs and `noise` -> `lengths`, `means`, `log_deviations`
    decoder: `latent`, `frames` and any `sid` -> `samples`
    """
    model = onnx.load_from_string(data)
    graph = model.graph
    [rounding] = (node for node in graph.node if node.op_type == "Ceil")
    timed = _following(graph, rounding.output[0])
    [length_noise, frame_noise] = (node for node in graph.node if node.op_type.startswith("RandomNormal"))
    # Two products repeat each symbol's mean and deviation for as many frames as it lasts.
    [means, log_deviations] = (
        node.input[1] for node in graph.node if node.op_type == "MatMul" and node.input[0] in timed
    )
    noisy = _following(graph, frame_noise.output[0])
    [latent, *_] = (
        node.output[0] for node in graph.node if node.op_type == "Add" and node.output[0] in noisy
    )
    encoded = {"lengths": rounding.input[0], "means": means, "log_deviations": log_deviations}
    return (
        _part(model, {"noise": length_noise.output[0]}, encoded),
        _part(model, {"latent": latent, "frames": rounding.output[0]}, {"samples": graph.output[0].name}),
    )


def _following(graph: GraphProto, tensor: str) -> set[str]:
    """Every tensor that is computed from this one."""
    found = {tensor}
    for node in graph.node:
        if not found.isdisjoint(node.input):
            found.update(node.output)
    return found


def _reads(node: NodeProto) -> Iterator[str]:
    yield from node.input
    for attribute in node.attribute if node.op_type == "If" else ():
        for inner in attribute.g.node:
            yield from _reads(inner)


def _part(model: ModelProto, inputs: Mapping[str, str], outputs: Mapping[str, str]) -> bytes:
    """What it takes to compute `outputs` given `inputs`. Both map a new name to a tensor of the model."""
    needed, given, nodes = set(outputs.values()), set(inputs.values()), []
    for node in reversed(model.graph.node):
        if not needed.isdisjoint(node.output) and given.isdisjoint(node.output):
            nodes.append(node)
            needed.update(_reads(node))

    def declared(names: Mapping[str, str]) -> list[onnx.ValueInfoProto]:
        return [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in names]

    part = ModelProto(ir_version=model.ir_version, opset_import=model.opset_import)
    part.graph.node.extend(helper.make_node("Identity", [new], [old]) for new, old in inputs.items())
    part.graph.node.extend(reversed(nodes))
    part.graph.node.extend(helper.make_node("Identity", [old], [new]) for new, old in outputs.items())
    part.graph.input.extend(declared(inputs) + [entry for entry in model.graph.input if entry.name in needed])
    part.graph.output.extend(declared(outputs))
    part.graph.initializer.extend(weights for weights in model.graph.initializer if weights.name in needed)
    return part.SerializeToString()
