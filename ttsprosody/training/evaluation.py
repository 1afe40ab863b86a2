"""The `evaluate` function, and the scores of predicted F0 contours on the recordings' own timing."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Unpack

import numpy as np

from ttsprosody.core.contour import FRAME, Contour
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike
from ttsprosody.core.options import wrong_type
from ttsprosody.core.units import Floats, Hertz, Semitones, to_semitones
from ttsprosody.models import MODELS
from ttsprosody.models.base import Example
from ttsprosody.synthesis.config import (
    ENGINE_MODEL,
    EvaluateOptions,
    SayOptions,
    SynthesisConfig,
    Use,
    takes_options,
)
from ttsprosody.synthesis.intonation import check_model, predict_intonation
from ttsprosody.synthesis.narrators import Narrators
from ttsprosody.synthesis.synthesiser import Synthesiser
from ttsprosody.synthesis.voice_choice import choose_voice
from ttsprosody.training.audio_evaluation import (
    STEP,
    ProminenceScore,
    SpokenScore,
    accent_pattern,
    correlation,
    has_many_speakers,
)
from ttsprosody.training.data_preparation import load_examples
from ttsprosody.training.provenance import warn_if_trained_on
from ttsprosody.training.system_evaluation import FolderSystem, SpokenSystem, System, compare_systems
from ttsprosody.voice.store import Voice

OTHER_SPEAKER: Semitones = 2.0  # medians further apart than this are not one person's


@dataclass(frozen=True)
class Score:
    """How near predicted F0 is to the recordings', over the voiced frames of all sentences together.

    Attributes:
        r: Pearson's correlation of predicted and recorded F0 in Hz.
        rmse_hz: The root mean square error, in Hz.
        rmse_semitones: The root mean square error, in semitones.
        spread: The standard deviation of the predicted log F0, as a share of the speaker's.
        accent_r: The correlation of the accent patterns alone, so a falling line scores about 0.
    """

    r: float
    rmse_hz: Hertz
    rmse_semitones: Semitones
    spread: float
    accent_r: float


@takes_options(Use.SAY)
def evaluate(
    corpus: PathLike,
    *,
    ids: PathLike | None = None,
    from_text: bool = False,
    audio: PathLike | Sequence[PathLike] | None = None,
    jobs: int = -1,
    progress: bool = False,
    **choices: Unpack[SayOptions],
) -> Mapping[str, Score | SpokenScore | ProminenceScore]:
    """Score a voice's models, an engine, or anyone's sound files against the recordings of a corpus.

    By default, each model predicts contours on the recordings' own timing. An option that only speech has,
    such as `engine`, implies `from_text`. With `audio`, any option does.

    Args:
        corpus: A folder of recordings. If sound is scored, it may be a file of the Helsinki Prosody Corpus.
        ids: A file that names the recordings to use. By default, all are used.
        from_text: Speak each transcript as `say` would, and score the sound.
        audio: One or more folders to score, whose sound files are named like the recordings.
        jobs: The number of processes; -1 is one a core.
        progress: Report on standard error how far it has come.

    Returns:
        The scores by the name of the folder or model. If sound was scored, its attribute `differences`
            compares each with the first.
    """
    config = SynthesisConfig.of(Use.SAY, choices)
    if config.like is not None:
        raise InputError("like: a corpus has many texts; say each like its recording, and score with --audio")
    systems: dict[str, System] = {os.fspath(folder): FolderSystem(folder) for folder in _folders(audio)}
    given = {name for name, value in choices.items() if value not in (None, {})}
    if not (from_text or systems or given - {"language", *EvaluateOptions.__annotations__}):
        voice = choose_voice(config.language or "en", config, own_tune=False)
        check_model(voice, config)
        warn_if_trained_on(voice, corpus, ids)
        language = config.language or voice.info.language
        examples = load_examples(corpus, ids=ids, language=language, jobs=jobs, progress=progress)
        levels = [float(to_semitones(example.pitch.median, 1)) for example in examples]
        return score_voice(voice, examples, config, remove_levels=has_many_speakers(levels))
    if from_text or given:
        _, voice, own_tune = Narrators(config).default
        name = ENGINE_MODEL if own_tune else config.model or voice.default_model
        speak = partial(Synthesiser(**choices).say, source=str(corpus))
        systems[f"{name} ({config.engine})" if name in systems else name] = SpokenSystem(speak)
        if not own_tune:
            warn_if_trained_on(voice, corpus, ids)
    return compare_systems(corpus, ids, systems, progress=progress)


def _folders(audio: PathLike | Sequence[PathLike] | None) -> Sequence[PathLike]:
    """Return the `audio` argument as a list of folders."""
    folders = audio if isinstance(audio, list | tuple) else [] if audio is None else [audio]
    paths = [folder for folder in folders if isinstance(folder, str | os.PathLike)]
    if len(paths) < len(folders):
        raise wrong_type("audio", audio, "a folder or a list of folders")
    return paths


def score_contours(
    examples: Sequence[Example], contours: Sequence[Contour], *, remove_levels: bool = False
) -> Score:
    """Score one predicted contour for each example against the examples' recorded F0.

    With `remove_levels`, each recording and each prediction is first moved to the median of the corpus.
    """
    pairs = [
        np.where(e.pitch.voiced, [e.pitch.f0, contour.at(e.pitch.times)], np.nan)
        for e, contour in zip(examples, contours, strict=True)
    ]
    if remove_levels:
        median = pitch_percentiles(examples)[1]
        pairs = [pair * median / np.exp(np.nanmean(np.log(pair), axis=1, keepdims=True)) for pair in pairs]
    natural, predicted = _voiced_frames(pairs)
    accents = [[accent_pattern(to_semitones(f0[:: round(STEP / FRAME)], 1)) for f0 in pair] for pair in pairs]
    flat = np.ptp(predicted) < 1e-6
    return Score(
        r=0.0 if flat else correlation(natural, predicted),
        rmse_hz=float(np.sqrt(np.mean((predicted - natural) ** 2))),
        rmse_semitones=float(np.sqrt(np.mean(to_semitones(predicted / natural, 1) ** 2))),
        spread=float(np.std(np.log(predicted)) / np.std(np.log(natural))),
        accent_r=0.0 if flat else correlation(*_voiced_frames([np.array(pair) for pair in accents])),
    )


def _voiced_frames(pairs: Sequence[Floats]) -> Floats:
    """Join pairs of tracks end to end, without the frames that are NaN."""
    frames = np.hstack(pairs)
    return frames[:, np.isfinite(frames[0])]


def pitch_percentiles(examples: Sequence[Example]) -> tuple[Hertz, Hertz, Hertz]:
    """Return the 5th, 50th and 95th percentiles of the examples' F0."""
    f0 = np.concatenate([e.pitch.f0[e.pitch.voiced] for e in examples])
    low, median, high = np.percentile(f0, [5, 50, 95]).round(2).tolist()
    return low, median, high


def score_voice(
    voice: Voice, examples: Sequence[Example], config: SynthesisConfig, *, remove_levels: bool = False
) -> dict[str, Score]:
    """Score the model that `config` names, or else each that the voice has.

    If the examples are in another speaker's register, the predictions are moved to it. `remove_levels` is
    for several speakers, as in `score_contours`.
    """
    ratio = pitch_percentiles(examples)[1] / voice.info.median
    if remove_levels or abs(to_semitones(ratio, 1)) <= OTHER_SPEAKER:
        ratio = 1.0
    else:
        log.warning(f"this is not {voice.info.name}'s register; predictions are moved to the speaker's")
    names = [config.model] if config.model else [name for name in MODELS if name in voice.info.models]
    return {
        name: score_contours(
            examples,
            predict_contours(voice, examples, replace(config, model=name), ratio),
            remove_levels=remove_levels,
        )
        for name in names
    }


def predict_contours(
    voice: Voice, examples: Sequence[Example], config: SynthesisConfig, ratio: float = 1.0
) -> list[Contour]:
    """Predict each example's contour on its own timing, at `ratio` times the voice's register."""
    return [
        predict_intonation(voice.interpret(example.utterance), voice, config).contour.scaled(ratio)
        for example in examples
    ]
