"""Load a Piper model, split it into its encoder and decoder, and run them in ONNX Runtime.

A VITS model draws twice: once for the length of each symbol, and once for each frame of sound.
"""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

# ONNX Runtime reads this as it loads. Without it, it stores a device id and reports its use.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

import onnx
import onnxruntime
from onnx import GraphProto, ModelProto, NodeProto, TensorProto, helper
from piper import PhonemeType, PiperConfig, PiperVoice

from ttsprosody.audio.renderers.base import LOWEST_RATE
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import read_bytes, read_text
from ttsprosody.core.units import Floats
from ttsprosody.engines.piper.voices import damaged_error
from ttsprosody.linguistics.language_tags import normalise_tag


def split_model(data: bytes) -> tuple[bytes, bytes]:
    """Split an ONNX VITS model into an encoder and a decoder, whose noise and durations are inputs.

    Raises ValueError if the graph is not laid out as Piper exports it.

    encoder: Piper's inputs and any `noise` -> `lengths`, `means`, `log_deviations`
    decoder: `latent`, `frames` and any `sid` -> `samples`
    """
    model = onnx.load_from_string(data)
    graph = model.graph
    [rounding] = (node for node in graph.node if node.op_type == "Ceil")
    after_durations = _downstream_tensors(graph, rounding.output[0])
    # VITS draws noise for each frame of sound, and before that for each symbol's duration unless it was
    # trained with `use_sdp=False`.
    *length_noise, frame_noise = (node for node in graph.node if node.op_type.startswith("RandomNormal"))
    if len(length_noise) > 1 or frame_noise.output[0] not in after_durations:
        raise ValueError("the noise is not drawn as VITS draws it")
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
        _subgraph(model, {"noise": length_noise[0].output[0]} if length_noise else {}, encoded),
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


ENCODER, DECODER = 0, 1
SILENT_LOG = 4  # ONNX Runtime would print each error that it also raises


class EncoderOutput(NamedTuple):
    """The duration and latent distribution that the encoder gives, with one row for each input id."""

    lengths: Floats  # in frames
    means: Floats
    deviations: Floats


class Network:
    """A loaded Piper model, split into its encoder and decoder."""

    def __init__(self, model: Path, settings: Path) -> None:
        data = read_bytes(model)
        self.config, self.language = _read_settings(settings)
        self.phonemize = PiperVoice(None, self.config).phonemize
        try:
            self._halves = split_model(data)
            self._sessions = {os.getpid(): [_session(half, threads=0) for half in self._halves]}
        except Exception as error:  # protobuf and ONNX Runtime share no base class
            raise damaged_error(model) from error
        self._model = model

    def encode(self, ids: Sequence[int], noise: Floats, speaker: int, length_scale: float) -> EncoderOutput:
        """Run the encoder on phoneme ids. `noise` has two numbers for each id, which vary its duration."""
        lengths, means, log_deviations = self._run(
            ENCODER,
            input=np.array([ids], np.int64),
            input_lengths=np.array([len(ids)], np.int64),
            scales=np.array([0, length_scale, 1], np.float32),
            noise=noise.T[None].astype(np.float32),
            sid=np.array([speaker], np.int64),
        )
        return EncoderOutput(np.ceil(lengths.ravel()).astype(float), means[0], np.exp(log_deviations[0]))

    def decode(self, latent: Floats, speaker: int) -> Floats:
        """Run the decoder on `latent`, which has one row a frame, and return the samples."""
        [samples] = self._run(
            DECODER,
            latent=latent.T[None].astype(np.float32),
            frames=np.full((1, 1, 1), len(latent), np.float32),
            sid=np.array([speaker], np.int64),
        )
        return samples.ravel().astype(float)

    def _run(self, half: int, **values: np.ndarray) -> list[np.ndarray]:
        """Run the encoder or the decoder on those of `values` that it takes."""
        # Threads do not survive a fork. The parent's sessions are kept, as closing them would wait for those.
        if os.getpid() not in self._sessions:
            self._sessions[os.getpid()] = [_session(model, threads=1) for model in self._halves]
        session = self._sessions[os.getpid()][half]
        try:
            results = session.run(None, {entry.name: values[entry.name] for entry in session.get_inputs()})
        except Exception as error:
            raise damaged_error(self._model) from error
        if not all(np.isfinite(result).all() for result in results):
            raise damaged_error(self._model)
        return results


@lru_cache(maxsize=8)
def load_network(model: Path, settings: Path) -> Network:
    """Load a model, or return the cached one, which all its speakers share."""
    return Network(model, settings)


def _read_settings(path: Path) -> tuple[PiperConfig, str]:
    """Read and check a voice's .onnx.json file, and return its configuration and language."""
    text = read_text(path)
    try:
        settings = json.loads(text)
        config = PiperConfig.from_dict(settings)
        # Many American voices were trained on the phonemes of eSpeak's British one.
        language = normalise_tag(settings.get("language", {}).get("code", config.espeak_voice))
        valid = all(config.phoneme_id_map[mark] for mark in "^_$") and config.sample_rate >= LOWEST_RATE
        valid &= min(config.noise_scale, config.noise_w_scale, config.num_speakers) >= 0 < config.length_scale
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise damaged_error(path) from error
    if not valid:
        raise damaged_error(path)
    if config.phoneme_type != PhonemeType.ESPEAK:
        kind = config.phoneme_type.value
        raise InputError(f"{path}: its phoneme_type is {kind}; choose a voice whose phoneme_type is espeak")
    return config, language


def _session(model: bytes, threads: int) -> Any:
    """Make an ONNX Runtime session on the CPU. With `threads` at 0, it uses one for each core."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = threads, SILENT_LOG
    options.add_session_config_entry("session.force_spinning_stop", "1")  # idle between sentences
    return onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
