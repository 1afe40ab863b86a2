"""Load a Piper model, split it into its encoder and decoder, and run them in ONNX Runtime.

A VITS model draws twice: once for the length of each symbol, and once for each frame of sound.
"""

import json
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ttsprosody.engines.neural.onnx_session import OnnxModel, Session  # first, as it turns telemetry off

# isort: split
from onnx import GraphProto
from piper import PhonemeType, PiperConfig, PiperVoice

from ttsprosody.audio.renderers.base import LOWEST_RATE
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import read_text
from ttsprosody.core.units import Floats
from ttsprosody.engines.neural.hub import damaged_error
from ttsprosody.linguistics.language_tags import normalise_tag

KIND = "Piper voice"


def split_graph(graph: GraphProto) -> list[tuple[dict[str, str], dict[str, str]]]:
    """Find the inputs and outputs of a VITS encoder and decoder whose noise and durations are inputs.

    Raises ValueError if the graph is not laid out as Piper exports it.

    encoder: Piper's inputs and any `noise` -> `lengths`, `means`, `log_deviations`
    decoder: `latent`, `frames` and any `sid` -> `samples`
    """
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
    return [
        ({"noise": length_noise[0].output[0]} if length_noise else {}, encoded),
        ({"latent": latent, "frames": rounding.output[0]}, {"samples": graph.output[0].name}),
    ]


def _downstream_tensors(graph: GraphProto, tensor: str) -> set[str]:
    """Return the names of `tensor` and of every tensor that is computed from it."""
    found = {tensor}
    for node in graph.node:
        if not found.isdisjoint(node.input):
            found.update(node.output)
    return found


class EncoderOutput(NamedTuple):
    """The duration and latent distribution that the encoder gives, with one row for each input id."""

    lengths: Floats  # in frames
    means: Floats
    deviations: Floats


class Network:
    """A loaded Piper model, split into its encoder and decoder."""

    def __init__(self, model: Path, settings: Path) -> None:
        self.config, self.language = _read_settings(settings)
        self.phonemize = PiperVoice(None, self.config).phonemize
        onnx_model = OnnxModel(model, KIND)
        with onnx_model.reporting_damage():
            halves = split_graph(onnx_model.proto.graph)
        self._encoder, self._decoder = (Session(onnx_model, *half) for half in halves)

    def encode(self, ids: Sequence[int], noise: Floats, speaker: int, length_scale: float) -> EncoderOutput:
        """Run the encoder on phoneme ids. `noise` has two numbers for each id, which vary its duration."""
        lengths, means, log_deviations = self._encoder.run(
            input=np.array([ids], np.int64),
            input_lengths=np.array([len(ids)], np.int64),
            scales=np.array([0, length_scale, 1], np.float32),
            noise=noise.T[None].astype(np.float32),
            sid=np.array([speaker], np.int64),
        )
        return EncoderOutput(np.ceil(lengths.ravel()).astype(float), means[0], np.exp(log_deviations[0]))

    def decode(self, latent: Floats, speaker: int) -> Floats:
        """Run the decoder on `latent`, which has one row a frame, and return the samples."""
        [samples] = self._decoder.run(
            latent=latent.T[None].astype(np.float32),
            frames=np.full((1, 1, 1), len(latent), np.float32),
            sid=np.array([speaker], np.int64),
        )
        return samples.ravel().astype(float)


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
        raise damaged_error(path, KIND) from error
    if not valid:
        raise damaged_error(path, KIND)
    if config.phoneme_type != PhonemeType.ESPEAK:
        kind = config.phoneme_type.value
        raise InputError(f"{path}: its phoneme_type is {kind}; choose a voice whose phoneme_type is espeak")
    return config, language
