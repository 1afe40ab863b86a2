"""The three ways through: text to speech, labels to a contour, and a contour onto a recording."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

from ttsprosody.audio.imposing import impose_contour
from ttsprosody.audio.sound import read_channels, write_sound
from ttsprosody.audio.world import HIGHEST_F0, LOWEST_F0
from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike, read_bytes, replacing, require_distinct
from ttsprosody.core.options import Settings
from ttsprosody.core.units import Hertz
from ttsprosody.formats.registry import Source, is_source, parse_source, read_contour
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.synthesis.intonation import Delivery, intone
from ttsprosody.synthesis.narrators import voice_or_fallback
from ttsprosody.synthesis.prediction import Prediction
from ttsprosody.synthesis.speech import Speech
from ttsprosody.synthesis.synthesiser import Synthesiser
from ttsprosody.voice.store import Voice, load_voice

LABEL_SUFFIXES = (".utt", ".lab", ".textgrid", ".pho")  # never read out as text, even if damaged


def say(
    text: str | bytes,
    *,
    engine: str = "espeak",
    engine_voice: str | None = None,
    voice: PathLike | Voice | None = None,
    model: str | None = None,
    seed: int | None = None,
    folder: PathLike | None = None,
    **choices: Any,
) -> Speech:
    """Speak text or SSML. `Synthesiser` describes these choices and the others.

    SSML may read audio and lexicons from under `folder`.

    >>> speech = say("Is it raining?")
    >>> speech.sample_rate, [word.text for word in speech.words]
    (22050, ['Is', 'it', 'raining'])
    """
    synthesiser = Synthesiser(
        engine=engine, engine_voice=engine_voice, voice=voice, model=model, seed=seed, **choices
    )
    return synthesiser.say(text, folder=folder)


def stream(text: str | bytes, *, folder: PathLike | None = None, **choices: Any) -> Iterator[Speech]:
    """Like `say`, a sentence at a time."""
    return Synthesiser(**choices).stream(text, folder=folder)


def predict(
    source: PathLike | bytes,
    *,
    voice: PathLike | Voice | None = None,
    model: str | None = None,
    seed: int | None = None,
    language: str | None = None,
    register: Hertz | Literal["input"] | None = None,
    expressiveness: float = 1.0,
    joins: bool = True,
    options: Settings | None = None,
) -> Prediction:
    """Choose a contour for a file, or a file's bytes: `.utt`, HTS labels, TextGrid, `.pho`, text or SSML.

    `register` is the median pitch to aim at: in Hz, or `input` for that of the input's own targets.
    By default it is the voice's own, and for text that of the eSpeak voice that times it.
    """
    data, name = (source, "<input>") if isinstance(source, bytes) else (read_bytes(source), str(source))
    delivery = Delivery(model, seed, joins, expressiveness, options or {})
    if not is_source(data) and Path(name).suffix.lower() not in LABEL_SUFFIXES:
        synthesiser = Synthesiser(voice=voice, language=language, **vars(delivery))
        speech = synthesiser.say(data, source=name, folder=None if source is data else Path(name).parent)
        labels, contour, median = Source(speech.utterance, "text"), speech.contour, synthesiser.register
        utterance = _with_words(speech.utterance, name)
    else:
        labels = parse_source(data, name, language=language)
        utterance = _with_words(labels.utterance, name)
        speaker = voice_or_fallback(utterance.language) if voice is None else load_voice(voice)
        delivery.check(speaker)
        if not labels.timed:
            utterance = speaker.rhythm.retime(utterance)
        contour, median = intone(utterance, speaker, delivery).contour, speaker.info.median
    return Prediction(
        utterance, contour.scaled(_register(register, utterance, name, median) / median), labels
    )


def impose(sound: PathLike, contour: PathLike | Contour, output: PathLike) -> None:
    """Write the recording `sound` to `output` with its pitch replaced. Its rate, channels and length stay."""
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
        write_sound(scratch, [impose_contour(channels, rate, target)], rate, channels.shape[1])


def _with_words(utterance: Utterance, name: str) -> Utterance:
    if not utterance.words:
        raise InputError(f"{name}: it has no words, so there is no contour to predict; give some speech")
    return utterance


def _register(asked: Hertz | str | None, utterance: Utterance, name: str, default: Hertz) -> Hertz:
    if asked == "input":
        if utterance.target is None or not utterance.target.median:
            raise InputError(f"{name}: it has no pitch targets to take a register from; give one in Hz")
        return utterance.target.median
    if isinstance(asked, str) or (asked is not None and not LOWEST_F0 <= asked <= HIGHEST_F0 / 2):
        raise InputError(f"register {asked}: give {LOWEST_F0:g} to {HIGHEST_F0 / 2:g} Hz, or the word input")
    return asked or default
