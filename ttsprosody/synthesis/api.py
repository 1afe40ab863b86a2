"""The public functions: `say` and `stream` for speech, `predict` for a contour, and `impose`."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from ttsprosody.audio.renderers import DEFAULT_RENDERER, RENDERERS
from ttsprosody.audio.resynthesis import impose_contour
from ttsprosody.audio.sound import read_channels
from ttsprosody.audio.sound_formats import sound_format
from ttsprosody.audio.sound_output import write_sound
from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike, atomic_output, read_bytes, require_distinct
from ttsprosody.core.options import wrong_type
from ttsprosody.core.units import Hertz
from ttsprosody.formats.registry import LabelFile, is_label_file, parse_label_file, read_contour
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.synthesis.config import (
    PredictOptions,
    SayOptions,
    SynthesisConfig,
    Use,
    options_for,
    takes_options,
)
from ttsprosody.synthesis.intonation import check_model, predict_intonation
from ttsprosody.synthesis.prediction import Prediction
from ttsprosody.synthesis.speech import Speech
from ttsprosody.synthesis.synthesiser import SilentSynthesiser, Synthesiser
from ttsprosody.synthesis.voice_choice import choose_voice, input_contour

LABEL_SUFFIXES = (".utt", ".lab", ".textgrid", ".pho")  # never read out as text, even if damaged


@takes_options(Use.SAY)
def say(
    text: str | bytes,
    *,
    folder: PathLike | None = None,
    engine_contour: bool = False,
    jobs: int = 1,
    cache: PathLike | None = None,
    progress: bool = False,
    **choices: Unpack[SayOptions],
) -> Speech:
    """Speak text or SSML.

    >>> speech = say("Is it raining?")
    >>> speech.sample_rate, [word.text for word in speech.words]
    (22050, ['Is', 'it', 'raining'])

    Args:
        text: Plain text, Markdown, SSML, HTML or subtitles; or the bytes of those, an EPUB or labels.
        folder: The folder under which SSML may read audio and lexicons. By default it may read none.
        engine_contour: Also measure the engine's own pitch, for plots.
        jobs: Processes to share a long text among. More than one forks, so keep to one in threaded programs.
        cache: A folder that keeps each sentence's sound, so that it is rendered only once.
        progress: Show a bar with the time left on stderr, once the work proves long.
        **choices: The options of `ttsprosody say`, such as `voice`, `model` and `seed`.

    Returns:
        The samples, with their contour and timings.
    """
    synthesiser = Synthesiser(
        engine_contour=engine_contour, jobs=jobs, cache=cache, progress=progress, **choices
    )
    return synthesiser.say(text, folder=folder)


@takes_options(Use.SAY)
def stream(
    text: str | bytes,
    *,
    folder: PathLike | None = None,
    engine_contour: bool = False,
    jobs: int = 1,
    cache: PathLike | None = None,
    progress: bool = False,
    **choices: Unpack[SayOptions],
) -> Iterator[Speech]:
    """Speak text or SSML a sentence at a time.

    Args:
        text: Plain text, Markdown, SSML, HTML or subtitles; or the bytes of those, an EPUB or labels.
        folder: The folder under which SSML may read audio and lexicons. By default it may read none.
        engine_contour: Also measure the engine's own pitch, for plots.
        jobs: Processes to share a long text among. More than one forks, so keep to one in threaded programs.
        cache: A folder that keeps each sentence's sound, so that it is rendered only once.
        progress: Show a bar with the time left on stderr, once the work proves long.
        **choices: The options of `ttsprosody say`, such as `voice`, `model` and `seed`.

    Returns:
        Each sentence as soon as it is ready, timed from zero, and then the closing silence.
    """
    synthesiser = Synthesiser(
        engine_contour=engine_contour, jobs=jobs, cache=cache, progress=progress, **choices
    )
    return synthesiser.stream(text, folder=folder)


@takes_options(Use.PREDICT)
def predict(source: PathLike | bytes, **choices: Unpack[PredictOptions]) -> Prediction:
    """Predict an F0 contour for a label file or a text, and render no sound.

    Args:
        source: The path or the bytes of a `.utt`, HTS labels, a TextGrid, a `.pho` or any document.
        **choices: The options of `ttsprosody predict`, such as `voice`, `model` and `register`.

    Returns:
        The contour, with the timed words and phones that it belongs to.
    """
    config = SynthesisConfig.of(Use.PREDICT, choices)
    if not isinstance(source, str | bytes | os.PathLike):
        raise wrong_type("source", source, "a path, or a file's bytes")
    data, name = (source, "<input>") if isinstance(source, bytes) else (read_bytes(source), str(source))
    if is_label_file(data) or Path(name).suffix.lower() in LABEL_SUFFIXES:
        return predict_labels(parse_label_file(data, name, language=config.language), config, name)
    synthesiser = SilentSynthesiser(**{key: getattr(config, key) for key in options_for(Use.SAY)})
    speech = synthesiser.say(data, source=name, folder=None if source is data else Path(name).parent)
    prediction = Prediction(
        _require_words(speech.utterance, name), speech.contour, LabelFile(speech.utterance, "text")
    )
    return _move_to_register(prediction, synthesiser.register, config, name)


def predict_labels(labels: LabelFile, config: SynthesisConfig, name: str = "<input>") -> Prediction:
    """Predict a contour for a label file that has been parsed. `name` names it in messages."""
    for option in ("rate", "pitch"):
        if getattr(config, option) is not None:
            raise InputError(
                f"{name}: {option} is for text; labels keep their timing, and register sets their pitch"
            )
    utterance, contour, median = _choose_contour(_require_words(labels.utterance, name), labels.timed, config)
    return _move_to_register(Prediction(utterance, contour, labels), median, config, name)


def _move_to_register(
    prediction: Prediction, median: Hertz, config: SynthesisConfig, name: str
) -> Prediction:
    """Scale a contour that moves about `median` to the register that the config asks for, if any."""
    register = _input_register(prediction.utterance, name) if config.register == "input" else config.register
    return replace(prediction, contour=prediction.contour.scaled((register or median) / median))


@takes_options(Use.IMPOSE)
def impose(sound: PathLike, contour: PathLike | Contour, output: PathLike, **choices: Any) -> None:
    """Give a recording a new F0 contour. Its sample rate, channels and length stay.

    Args:
        sound: The path of the recording.
        contour: The new pitch, in seconds and Hz: a `Contour`, or the path of a file that holds one.
        output: The sound file to write.
        **choices: The options of `ttsprosody impose`.
    """
    renderer = RENDERERS[SynthesisConfig.of(Use.IMPOSE, choices).renderer or DEFAULT_RENDERER]()
    require_distinct([sound, None if isinstance(contour, Contour) else contour, output])
    sound_format(output)
    target = contour if isinstance(contour, Contour) else read_contour(contour)
    if not target.voiced.any():
        raise InputError("the contour has no voiced point; give F0 in Hz")
    channels, rate = read_channels(sound)
    length, contour_end = len(channels) / rate, target.times[target.voiced][-1]
    if contour_end > 100 * max(length, 1):  # its times are probably in milliseconds
        raise InputError(
            f"the contour runs to {contour_end:g} s and {sound} to {length:.2f} s; give times in seconds"
        )
    if contour_end > length + 0.5:
        log.warning(
            f"the contour runs to {contour_end:g} s but {sound} ends at {length:.2f} s; the rest is not used"
        )
    with atomic_output(output) as scratch:
        write_sound(scratch, [impose_contour(channels, rate, target, renderer)], rate, channels.shape[1])


def _choose_contour(
    utterance: Utterance, timed: bool, config: SynthesisConfig
) -> tuple[Utterance, Contour, Hertz]:
    """Choose the contour for labels: their own targets, a recording's pitch or a model's.

    Return the utterance with its final timing, the contour, and the median that the contour moves about.
    """
    if config.like is None and (own_targets := input_contour(utterance, config)) and utterance.target:
        return utterance, own_targets, utterance.target.median
    voice = choose_voice(utterance.language, config, own_tune=False)
    check_model(voice, config)
    utterance = voice.interpret(utterance)
    if not timed:
        utterance = voice.rhythm.retime(utterance)
    if config.like is not None:
        from ttsprosody.synthesis.prosody_transfer import imitate_labels

        utterance, ratios = imitate_labels(utterance, timed, config)
        return utterance, ratios.scaled(voice.info.median), voice.info.median
    return utterance, predict_intonation(utterance, voice, config).contour, voice.info.median


def _require_words(utterance: Utterance, name: str) -> Utterance:
    """Return the utterance, or raise `InputError` if it has no words."""
    if not utterance.words:
        raise InputError(f"{name}: it has no words, so there is no contour to predict; give some speech")
    return utterance


def _input_register(utterance: Utterance, name: str) -> Hertz:
    """Return the median of the input's own pitch targets."""
    if utterance.target is None or not utterance.target.median:
        raise InputError(f"{name}: it has no pitch targets to take a register from; give one in Hz")
    return utterance.target.median
