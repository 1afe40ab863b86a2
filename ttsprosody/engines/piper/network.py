"""Load a Piper voice's files, and run its encoder and decoder in ONNX Runtime."""

import json
import os
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import onnxruntime
from piper import PhonemeType, PiperConfig, PiperVoice

from ttsprosody.audio.renderers.base import LOWEST_RATE
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import read_bytes, read_text
from ttsprosody.core.units import Floats
from ttsprosody.engines.piper.graph import split_model
from ttsprosody.engines.piper.voices import damaged_error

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
        language = settings.get("language", {}).get("code", config.espeak_voice).lower().replace("_", "-")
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
