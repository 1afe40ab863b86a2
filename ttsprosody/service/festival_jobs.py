"""Answer the Festival module's jobs: F0 targets for an utterance, or its wave at a new pitch."""

import io
from dataclasses import replace
from pathlib import Path
from typing import Any

import soundfile

from ttsprosody.audio.pitch import ANY_SPEAKER, rough_track, track_pitch
from ttsprosody.audio.renderers.base import LOWEST_RATE, Carrier
from ttsprosody.audio.renderers.psola import Psola
from ttsprosody.audio.renderers.world import World
from ttsprosody.audio.sound import limit_peaks, resample, wav_bytes
from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, write_file
from ttsprosody.core.units import Floats
from ttsprosody.engines.festival.voices import language_code
from ttsprosody.engines.sound_analysis import make_festival_carrier, with_vowels_voiced
from ttsprosody.formats.registry import parse_label_file
from ttsprosody.formats.utt import target_times
from ttsprosody.service import limits, relay
from ttsprosody.service.request_parameters import PREDICT_PARAMETERS, parse_parameters
from ttsprosody.synthesis.api import predict_labels
from ttsprosody.synthesis.config import SynthesisConfig, Use
from ttsprosody.synthesis.voice_choice import keeps_engine_contour

_LOW_RATE = 4000  # enough to find a median pitch


def answer_job(utterance: bytes, wave: bytes, *, register: Any = "input", **choices: Any) -> bytes:
    """Return the wave at its new pitch if one was given, or else F0 targets as lines of `(time f0)`.

    The answer is empty if Festival's own contour is to stay.
    """
    if not utterance.startswith(b"EST_File utterance"):
        raise InputError("this is not a Festival utterance; save one with utt.save")
    if choices.get("language"):
        choices["language"] = language_code(choices["language"])
    config = SynthesisConfig.of(Use.PREDICT, choices | {"register": register})
    unchanged = register == "input" and config.expressiveness == 1
    if keeps_engine_contour(config.language or "en", config) and (wave or unchanged):
        return b""
    labels = parse_label_file(utterance, "<input>", language=config.language)
    limits.check_length(labels.utterance.duration)
    if not wave:
        prediction = predict_labels(labels, config)
        return _format_targets(prediction.contour, prediction.utterance.duration)
    samples, rate = _read_wave(wave)
    # An HTS voice is clean pulses, which need only be moved. Recorded units are worth WORLD's time.
    is_hts = b"\nRelation Unit " not in utterance and rate >= LOWEST_RATE
    original_f0 = (
        rough_track(samples, rate)
        if is_hts
        else track_pitch(resample(samples, rate, _LOW_RATE), _LOW_RATE, ANY_SPEAKER)
    )
    if not original_f0.median:
        return wave  # nothing is voiced
    prediction = predict_labels(
        labels, replace(config, register=original_f0.median) if register == "input" else config
    )
    if is_hts:
        carrier = Carrier(samples, rate, with_vowels_voiced(original_f0, prediction.utterance))
    else:
        carrier = make_festival_carrier(
            prediction.utterance, samples, rate, original_f0.median, recorded=True
        )
    rendered = (Psola() if is_hts else World()).render(carrier, prediction.contour, len(samples) / rate)
    return wav_bytes(limit_peaks(resample(rendered, carrier.rate, rate), rate), rate)


def run_job(folder: PathLike) -> None:
    """Answer the job that the module left in `folder`, through the service or else in this process."""
    if not Path(folder, relay.SETTINGS).is_file():
        raise InputError(f"{folder}: the Festival module left no job here; leave this option to the module")
    if not relay.relay(str(folder)):
        settings, utterance, wave = relay.read_job(str(folder))
        settings.pop("service", None)
        choices = parse_parameters(settings.items(), PREDICT_PARAMETERS)
        write_file(Path(folder, relay.ANSWER), answer_job(utterance, wave, **choices))


def _format_targets(contour: Contour, duration: float) -> bytes:
    """Format a contour as Scheme lists of a time in seconds and an F0 in Hz, one a line."""
    times = target_times(duration)
    points = zip(times.tolist(), contour.at(times).tolist(), strict=True)
    return "".join(f"({time:.4f} {f0:.2f})\n" for time, f0 in points).encode()


def _read_wave(wave: bytes) -> tuple[Floats, int]:
    """Decode the utterance's WAV into its samples and their rate."""
    try:
        with soundfile.SoundFile(io.BytesIO(wave)) as sound:
            is_mono_pcm = (sound.format, sound.subtype, sound.channels) == ("WAV", "PCM_16", 1)
            if is_mono_pcm and sound.frames and 8000 <= sound.samplerate <= 96000:
                limits.check_length(sound.frames / sound.samplerate)
                return sound.read(), sound.samplerate
    except soundfile.LibsndfileError:
        pass
    raise InputError("cannot read the utterance's wave; give 16-bit mono WAV, at 8 to 96 kHz")
