"""The Piper engine."""

import copy
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np

from ttsprosody.audio.pitch import track
from ttsprosody.audio.renderers.base import Carrier
from ttsprosody.audio.sound import resample
from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Speaker, Token
from ttsprosody.core.units import Floats
from ttsprosody.engines.base import Engine, VoiceFolder
from ttsprosody.engines.piper import voices
from ttsprosody.engines.piper.alignment import timed_phones
from ttsprosody.engines.piper.changes import MODEL_RATES
from ttsprosody.engines.piper.haste import hurried
from ttsprosody.engines.piper.pitch import TRACKING_RATE, spoken_pitch
from ttsprosody.engines.piper.reading import Delivery, PiperReading, read
from ttsprosody.engines.piper.take import PiperTake
from ttsprosody.engines.tokens import make_words
from ttsprosody.linguistics.structure import make_utterance

if TYPE_CHECKING:
    from ttsprosody.engines.piper.network import Network

EXTRA = ("piper", "onnx", "onnxruntime", "huggingface_hub")
LEVEL = 0.06  # RMS. It leaves room for emphasis and `volume`
_PROBE = (Token("1"), Token("9"), Token("2", ","), Token("9"), Token("1", "."))  # in any language


@dataclass(frozen=True)
class PiperOptions:
    """The first three multiply the voice's own settings of those names."""

    noise_scale: float = 1.0  # how freely it varies its sound
    noise_w: float = 1.0  # and its lengths
    length_scale: float = 1.0
    vocode: bool = False  # also where nothing changes, so that its own tune can be compared with a model's

    def __post_init__(self) -> None:
        for name, least in (("noise_scale", 0), ("noise_w", 0), ("length_scale", 0.25)):
            if not least <= getattr(self, name) <= 3:
                raise InputError(f"{name}={getattr(self, name):g}: give {least} to 3; 1 is the voice's own")


class Piper(Engine):
    Options = PiperOptions
    natural_tune = True

    def __init__(
        self, speaker: Speaker, voice: VoiceFolder | None = None, options: PiperOptions | None = None
    ) -> None:
        if not all(map(find_spec, EXTRA)):
            raise InputError("the piper engine needs its extra; run pip install 'ttsprosody[piper]'")
        from ttsprosody.engines.piper.network import load_network

        options = options or PiperOptions()
        self.name = speaker.name or voices.default_name(speaker)
        model, settings, who = voices.find(self.name)
        self._network, self._vocode = load_network(model, settings), options.vocode
        config = self._network.config
        self.sample_rate, self.language = config.sample_rate, self._network.language
        self._delivery = Delivery(
            _speaker_number(self._network, who, speaker.variant),
            config.noise_scale * options.noise_scale,
            config.noise_w_scale * options.noise_w,
            config.length_scale * options.length_scale,
        )
        # One gain for the voice. Piper levels each sentence, so there a tag would change every word.
        probe = _sound(read(_PROBE, self._network, self._delivery), 1.0)
        self._delivery = self._delivery._replace(gain=LEVEL / max(float(probe.std()), 1e-3))
        self.register = track(resample(probe, self.sample_rate, TRACKING_RATE), TRACKING_RATE).median or 150.0

    def seeded(self, seed: int) -> "Piper":
        engine = copy.copy(self)
        engine._delivery = self._delivery._replace(seed=seed + 1)
        return engine

    def speak(self, tokens: Sequence[Token], *, own_tune: bool = False) -> PiperTake:
        rate = _rate(tokens)
        reading = hurried(read(tokens, self._network, self._delivery), rate)
        samples = _sound(reading, rate)
        phones = timed_phones(reading, len(tokens), samples, self.sample_rate / rate)
        words = make_words(tokens, phones, self.language)
        utterance = make_utterance(words, reading.edges[-1], self.language)
        heard = utterance.retimed(utterance.spans / rate, utterance.duration / rate)
        pitch = spoken_pitch(heard, samples, self.sample_rate, self.register)
        utterance = replace(utterance, target=Contour(pitch.times * rate, pitch.f0))
        carrier = Carrier(samples, self.sample_rate, pitch)
        return PiperTake(utterance, reading, carrier, rate, vocode=self._vocode or not own_tune)


def _rate(tokens: Sequence[Token]) -> float:
    """At which to say the whole. If every word has another rate, the usual one would be thrown away."""
    rates = Counter(token.style.rate for token in tokens)
    commonest, (slowest, fastest) = max(rates, key=rates.__getitem__, default=1.0), MODEL_RATES
    return 1.0 if 1 in rates or commonest > fastest else max(commonest, slowest)


def _sound(reading: PiperReading, rate: float) -> Floats:
    step = reading.frame * rate
    return reading.sound(np.arange(step / 2, reading.edges[-1], step))


def _speaker_number(network: "Network", who: str | None, variant: int | None) -> int:
    """By name or number from 0; else SSML's `variant`, which counts from 1."""
    config = network.config
    if who is None:
        return (variant - 1) % max(config.num_speakers, 1) if variant else config.default_speaker_id
    if who in config.speaker_id_map:
        return config.speaker_id_map[who]
    if who.isdecimal() and len(who) < 9 and int(who) < config.num_speakers:
        return int(who)
    if config.num_speakers <= 1:
        raise InputError(f"this Piper voice has one speaker; leave out {'+' + who[:40]!r}")
    names = "".join(f"{name}, " for name in list(config.speaker_id_map)[:8])
    cure = f"give {names}{'or ' * bool(names)}a number from 0 to {config.num_speakers - 1}"
    raise InputError(f"this Piper voice has no speaker {who[:40]!r}; {cure}")
