"""The three ways through: text to speech, labels to a contour, and a contour onto a recording."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ttsprosody.audio.imposing import impose_contour
from ttsprosody.audio.renderers import RENDERERS
from ttsprosody.audio.sound import read_channels, write_sound
from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike, read_bytes, replacing, require_distinct
from ttsprosody.core.units import Hertz
from ttsprosody.formats.registry import Source, is_source, parse_source, read_contour
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.synthesis.config import SynthesisConfig, Use, options_for, takes_options
from ttsprosody.synthesis.intonation import check_model, intone
from ttsprosody.synthesis.own_tunes import choose_voice, input_tune
from ttsprosody.synthesis.prediction import Prediction
from ttsprosody.synthesis.speech import Speech
from ttsprosody.synthesis.synthesiser import SilentSynthesiser, Synthesiser

LABEL_SUFFIXES = (".utt", ".lab", ".textgrid", ".pho")  # never read out as text, even if damaged


@takes_options(Use.SAY)
def say(
    text: str | bytes,
    *,
    folder: PathLike | None = None,
    engine_contour: bool = False,
    jobs: int = 1,
    **choices: Any,
) -> Speech:
    """Speak text or SSML.

    >>> speech = say("Is it raining?")
    >>> speech.sample_rate, [word.text for word in speech.words]
    (22050, ['Is', 'it', 'raining'])

    folder: SSML may read audio and lexicons from under it.
    engine_contour, jobs: As for `Synthesiser`.
    """
    return Synthesiser(engine_contour=engine_contour, jobs=jobs, **choices).say(text, folder=folder)


@takes_options(Use.SAY)
def stream(
    text: str | bytes,
    *,
    folder: PathLike | None = None,
    engine_contour: bool = False,
    jobs: int = 1,
    **choices: Any,
) -> Iterator[Speech]:
    """Like `say`, a sentence at a time."""
    return Synthesiser(engine_contour=engine_contour, jobs=jobs, **choices).stream(text, folder=folder)


@takes_options(Use.PREDICT)
def predict(source: PathLike | bytes, **choices: Any) -> Prediction:
    """Choose a contour for a file, or a file's bytes: `.utt`, HTS labels, TextGrid, `.pho`, text or SSML."""
    config = SynthesisConfig.of(Use.PREDICT, choices)
    data, name = (source, "<input>") if isinstance(source, bytes) else (read_bytes(source), str(source))
    if is_source(data) or Path(name).suffix.lower() in LABEL_SUFFIXES:
        return predict_labels(parse_source(data, name, language=config.language), config, name)
    synthesiser = SilentSynthesiser(**{key: choices[key] for key in choices if key in options_for(Use.SAY)})
    speech = synthesiser.say(data, source=name, folder=None if source is data else Path(name).parent)
    found = Prediction(_with_words(speech.utterance, name), speech.contour, Source(speech.utterance, "text"))
    return _in_register(found, synthesiser.register, config, name)


def predict_labels(labels: Source, config: SynthesisConfig, name: str = "<input>") -> Prediction:
    utterance, contour, median = _intone_labels(_with_words(labels.utterance, name), labels.timed, config)
    return _in_register(Prediction(utterance, contour, labels), median, config, name)


def _in_register(found: Prediction, median: Hertz, config: SynthesisConfig, name: str) -> Prediction:
    register = _input_register(found.utterance, name) if config.register == "input" else config.register
    return replace(found, contour=found.contour.scaled((register or median) / median))


@takes_options(Use.IMPOSE)
def impose(sound: PathLike, contour: PathLike | Contour, output: PathLike, **choices: Any) -> None:
    """Write the recording `sound` to `output` with its pitch replaced. Its rate, channels and length stay."""
    renderer = RENDERERS[SynthesisConfig.of(Use.IMPOSE, choices).renderer]()
    require_distinct([sound, None if isinstance(contour, Contour) else contour, output])
    target = contour if isinstance(contour, Contour) else read_contour(contour)
    if not target.voiced.any():
        raise InputError("the contour has no voiced point; give F0 in Hz")
    channels, rate = read_channels(sound)
    length, last = len(channels) / rate, target.times[target.voiced][-1]
    if last > 100 * max(length, 1):
        raise InputError(
            f"the contour runs to {last:g} s and {sound} to {length:.2f} s; give times in seconds"
        )
    if last > length + 0.5:
        log.warning(
            f"the contour runs to {last:g} s but {sound} ends at {length:.2f} s; the rest is not used"
        )
    with replacing(output) as scratch:
        write_sound(scratch, [impose_contour(channels, rate, target, renderer)], rate, channels.shape[1])


def _intone_labels(
    utterance: Utterance, timed: bool, config: SynthesisConfig
) -> tuple[Utterance, Contour, Hertz]:
    """The utterance as it is to be timed, its contour, and the median that the contour moves about."""
    if config.like is None and (own := input_tune(utterance, config)) and utterance.target:
        return utterance, own, utterance.target.median
    voice = choose_voice(utterance.language, config, own_tune=False)
    check_model(voice, config)
    utterance = voice.interpret(utterance)
    if not timed:
        utterance = voice.rhythm.retime(utterance)
    if config.like is not None:
        from ttsprosody.synthesis.imitation import imitate_labels

        utterance, ratios = imitate_labels(utterance, timed, config)
        return utterance, ratios.scaled(voice.info.median), voice.info.median
    return utterance, intone(utterance, voice, config).contour, voice.info.median


def _with_words(utterance: Utterance, name: str) -> Utterance:
    if not utterance.words:
        raise InputError(f"{name}: it has no words, so there is no contour to predict; give some speech")
    return utterance


def _input_register(utterance: Utterance, name: str) -> Hertz:
    if utterance.target is None or not utterance.target.median:
        raise InputError(f"{name}: it has no pitch targets to take a register from; give one in Hz")
    return utterance.target.median
