"""Cut an ONNX model into parts, and run each in ONNX Runtime."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

# ONNX Runtime reads this as it loads. Without it, it stores a device id and reports its use.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

import onnxruntime
from onnx import ModelProto, NodeProto, TensorProto, ValueInfoProto, helper

from ttsprosody.core.errors import InputError
from ttsprosody.engines.neural.hub import damaged_error
from ttsprosody.engines.neural.onnx_file import read_graph

SILENT_LOG = 4  # ONNX Runtime would print each error that it also raises


class OnnxModel:
    """A model's file and its graph. `kind` says what it should be, such as "Piper voice"."""

    def __init__(self, path: Path, kind: str) -> None:
        self.path, self._kind = path.resolve(), kind  # ONNX Runtime follows no link to weights
        with self.reporting_damage():
            self.proto = read_graph(self.path)

    @contextmanager
    def reporting_damage(self) -> Iterator[None]:
        """Turn any failure into one line that names the file."""
        try:
            yield
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}; check the file's permissions") from error
        except Exception as error:  # protobuf and ONNX Runtime share no base class
            if isinstance(error, MemoryError) or re.search("bad_alloc|Failed to allocate", str(error)):
                cure = "free some, or use fewer jobs or shorter sentences"
                raise InputError(f"there is too little memory for the {self._kind}; {cure}") from error
            raise damaged_error(self.path, self._kind) from error


class Session:
    """The part of a model that computes `outputs` from `inputs` and from any of the model's own inputs.

    Both map a new name to a tensor of the model.
    """

    def __init__(self, model: OnnxModel, inputs: Mapping[str, str], outputs: Mapping[str, str]) -> None:
        self._model = model
        with model.reporting_damage():
            self._graph = subgraph(model.proto, inputs, outputs).SerializeToString()
            self._by_process = {os.getpid(): self._open(threads=0)}

    def run(self, **values: np.ndarray) -> list[np.ndarray]:
        """Compute the outputs from those of `values` that this part takes."""
        with self._model.reporting_damage():
            # Threads do not survive a fork. The parent's session is kept, as closing it would wait for those.
            if os.getpid() not in self._by_process:
                self._by_process[os.getpid()] = self._open(threads=1)
            session = self._by_process[os.getpid()]
            results = session.run(None, {entry.name: values[entry.name] for entry in session.get_inputs()})
            if not all(np.isfinite(result).all() for result in results):
                raise ValueError("the result is not a number")
        return results

    def _open(self, threads: int) -> Any:
        """Make an ONNX Runtime session on the CPU. With `threads` at 0, it uses one for each core."""
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.log_severity_level = threads, SILENT_LOG
        options.add_session_config_entry("session.force_spinning_stop", "1")  # idle between sentences
        # Packing would copy the weights, and no two sentences have one length to plan memory for.
        options.add_session_config_entry("session.disable_prepacking", "1")
        options.enable_mem_pattern = False
        options.add_session_config_entry(
            "session.model_external_initializers_file_folder_path", str(self._model.path.parent)
        )
        return onnxruntime.InferenceSession(self._graph, options, providers=["CPUExecutionProvider"])


def subgraph(model: ModelProto, inputs: Mapping[str, str], outputs: Mapping[str, str]) -> ModelProto:
    """Extract the subgraph that computes `outputs` from `inputs`. Both map a new name to a tensor."""
    needed, given, nodes = set(outputs.values()), set(inputs.values()), []
    for node in reversed(model.graph.node):
        if not needed.isdisjoint(node.output) and given.isdisjoint(node.output):
            nodes.append(node)
            needed.update(_node_inputs(node))

    def declared(names: Mapping[str, str]) -> list[ValueInfoProto]:
        """Declare float tensors of any shape with these names."""
        return [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in names]

    part = ModelProto(ir_version=model.ir_version, opset_import=model.opset_import)
    part.graph.name = "part"
    part.graph.node.extend(helper.make_node("Identity", [new], [old]) for new, old in inputs.items())
    part.graph.node.extend(reversed(nodes))
    part.graph.node.extend(helper.make_node("Identity", [old], [new]) for new, old in outputs.items())
    part.graph.input.extend(declared(inputs) + [entry for entry in model.graph.input if entry.name in needed])
    part.graph.output.extend(declared(outputs))
    part.graph.initializer.extend(weights for weights in model.graph.initializer if weights.name in needed)
    return part


def _node_inputs(node: NodeProto) -> Iterator[str]:
    """Yield the tensors that a node reads, including those in the branches of an `If`."""
    yield from node.input
    for attribute in node.attribute if node.op_type == "If" else ():
        for inner in attribute.g.node:
            yield from _node_inputs(inner)
