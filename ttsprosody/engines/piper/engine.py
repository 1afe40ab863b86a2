"""The Piper engine."""

import copy
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ttsprosody.audio.pitch import track_pitch
from ttsprosody.audio.renderers.base import Carrier
from ttsprosody.audio.sound import resample
from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Speaker, Token
from ttsprosody.core.units import Floats
from ttsprosody.engines.base import Engine, VoiceFolder, make_words
from ttsprosody.engines.neural.hub import require_extra
from ttsprosody.engines.piper import voices
from ttsprosody.engines.piper.analysis import TRACKING_RATE, align_phones, track_piper_pitch
from ttsprosody.engines.piper.inference import (
    InferenceSettings,
    PiperReading,
    compress_durations,
    encode_sentence,
)
from ttsprosody.engines.piper.render import MODEL_RATES, PiperTake
from ttsprosody.linguistics.utterance_builder import make_utterance

if TYPE_CHECKING:
    from ttsprosody.engines.piper.network import Network

EXTRA = ("piper", "onnx", "onnxruntime", "huggingface_hub")
TARGET_RMS = 0.06  # leaves room for emphasis and `volume`
_PROBE = (Token("1"), Token("9"), Token("2", ","), Token("9"), Token("1", "."))  # in any language


@dataclass(frozen=True)
class PiperOptions:
    """The options of the Piper engine.

    The first three multiply the voice's own settings of those names.
    """

    noise_scale: float = 1.0  # the random variation of its sound
    noise_w: float = 1.0  # the random variation of its durations
    length_scale: float = 1.0
    vocode: bool = False  # vocode unchanged speech too, to compare its own F0 fairly with a model's

    def __post_init__(self) -> None:
        for name, least in (("noise_scale", 0), ("noise_w", 0), ("length_scale", 0.25)):
            if not least <= getattr(self, name) <= 3:
                raise InputError(f"{name}={getattr(self, name):g}: give {least} to 3; 1 is the voice's own")


class Piper(Engine):
    """The engine that speaks with a Piper (VITS) voice."""

    Options = PiperOptions
    natural_tune = True

    def __init__(
        self, speaker: Speaker, voice: VoiceFolder | None = None, options: PiperOptions | None = None
    ) -> None:
        require_extra("Piper", EXTRA)
        from ttsprosody.engines.piper.network import load_network

        options = options or PiperOptions()
        self.name = speaker.name or voices.default_name(speaker)
        model, config_path, speaker_name = voices.find(self.name)
        self._network, self._vocode = load_network(model, config_path), options.vocode
        config = self._network.config
        self.sample_rate, self.language = config.sample_rate, self._network.language
        self._settings = InferenceSettings(
            _speaker_number(self._network, speaker_name, speaker.variant),
            config.noise_scale * options.noise_scale,
            config.noise_w_scale * options.noise_w,
            config.length_scale * options.length_scale,
        )
        # One gain for the voice. Normalising each sentence, as Piper does, lets a tag change every word.
        probe = _decode(encode_sentence(_PROBE, self._network, self._settings), 1.0)
        self._settings = self._settings._replace(gain=TARGET_RMS / max(float(probe.std()), 1e-3))
        self.register = (
            track_pitch(resample(probe, self.sample_rate, TRACKING_RATE), TRACKING_RATE).median or 150.0
        )

    def seeded(self, seed: int) -> "Piper":
        """Return a copy that draws its noise from `seed`."""
        engine = copy.copy(self)
        engine._settings = self._settings._replace(seed=seed + 1)
        return engine

    def speak(self, tokens: Sequence[Token], *, own_tune: bool = False) -> PiperTake:
        """Say the tokens, and find the phone times and F0 of the result."""
        rate = _sentence_rate(tokens)
        reading = compress_durations(encode_sentence(tokens, self._network, self._settings), rate)
        samples = _decode(reading, rate)
        phones = align_phones(reading, len(tokens), samples, self.sample_rate / rate)
        words = make_words(tokens, phones, self.language)
        utterance = make_utterance(words, reading.edges[-1], self.language)
        at_rate = utterance.retimed(utterance.spans / rate, utterance.duration / rate)
        pitch = track_piper_pitch(at_rate, samples, self.sample_rate, self.register)
        utterance = replace(utterance, target=Contour(pitch.times * rate, pitch.f0))
        carrier = Carrier(samples, self.sample_rate, pitch)
        return PiperTake(utterance, reading, carrier, rate, vocode=self._vocode or not own_tune)


def _sentence_rate(tokens: Sequence[Token]) -> float:
    """Choose the speech rate at which to decode the whole sentence.

    It is 1 unless every word has another rate, in which case sound at rate 1 would only be thrown away.
    """
    rates = Counter(token.style.rate for token in tokens)
    commonest, (slowest, fastest) = max(rates, key=rates.__getitem__, default=1.0), MODEL_RATES
    return 1.0 if 1 in rates or commonest > fastest else max(commonest, slowest)


def _decode(reading: PiperReading, rate: float) -> Floats:
    """Decode a whole reading at the speech rate `rate`."""
    step = reading.frame * rate
    return reading.decode(np.arange(step / 2, reading.edges[-1], step))


def _speaker_number(network: "Network", speaker_name: str | None, variant: int | None) -> int:
    """Return the speaker id for a name or a number from 0, or else for SSML's `variant` from 1."""
    config = network.config
    if speaker_name is None:
        return (variant - 1) % max(config.num_speakers, 1) if variant else config.default_speaker_id
    if speaker_name in config.speaker_id_map:
        return config.speaker_id_map[speaker_name]
    if speaker_name.isdecimal() and len(speaker_name) < 9 and int(speaker_name) < config.num_speakers:
        return int(speaker_name)
    if config.num_speakers <= 1:
        raise InputError(f"this Piper voice has one speaker; leave out {'+' + speaker_name[:40]!r}")
    choices = f"a number from 0 to {config.num_speakers - 1}"
    if names := list(config.speaker_id_map)[:8]:
        choices = f"{', '.join(names)}, or {choices}"
    raise InputError(f"this Piper voice has no speaker {speaker_name[:40]!r}; give {choices}")
