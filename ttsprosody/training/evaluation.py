"""The `evaluate` function, and the scores of predicted F0 contours on the recordings' own timing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Unpack

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import log
from ttsprosody.core.files import PathLike
from ttsprosody.core.units import Hertz, Semitones, to_semitones
from ttsprosody.models import MODELS
from ttsprosody.models.base import Example
from ttsprosody.synthesis.config import EvaluateOptions, SynthesisConfig, Use, takes_options
from ttsprosody.synthesis.intonation import check_model, predict_intonation
from ttsprosody.synthesis.synthesiser import Synthesiser
from ttsprosody.training.audio_evaluation import ProminenceScore, SpokenScore, evaluate_from_text
from ttsprosody.training.data_preparation import load_examples
from ttsprosody.training.provenance import warn_if_trained_on
from ttsprosody.voice.store import DEFAULT_VOICE, Voice, load_voice

OTHER_SPEAKER: Semitones = 2.0  # medians further apart than this are not one person's


@dataclass(frozen=True)
class Score:
    """How near predicted F0 is to the recordings', over the voiced frames of all sentences together.

    Attributes:
        r: Pearson's correlation of predicted and recorded F0 in Hz.
        rmse_hz: The root mean square error, in Hz.
        rmse_semitones: The root mean square error, in semitones.
        spread: The standard deviation of the predicted log F0, as a share of the speaker's.
    """

    r: float
    rmse_hz: Hertz
    rmse_semitones: Semitones
    spread: float


@takes_options(Use.EVALUATE)
def evaluate(
    corpus: PathLike,
    *,
    ids: PathLike | None = None,
    from_text: bool = False,
    jobs: int = -1,
    progress: bool = False,
    **choices: Unpack[EvaluateOptions],
) -> Mapping[str, Score | SpokenScore | ProminenceScore]:
    """Score each of a voice's models, or the one named, against recordings in the voice's language.

    The result holds the scores by the model's name.

    Args:
        corpus: A folder of recordings; with `from_text`, it may be a file of the Helsinki Prosody Corpus.
        ids: A file that names the recordings to use. By default, all are used.
        from_text: Speak each transcript with one model, and score the sound.
        jobs: The number of processes; -1 is one a core.
        progress: Report on standard error how far it has come.
    """
    config = SynthesisConfig.of(Use.EVALUATE, choices)
    voice = load_voice(config.voice or DEFAULT_VOICE)
    warn_if_trained_on(voice, corpus, ids)
    if from_text:
        choices["voice"] = voice
        speak = partial(Synthesiser(**choices).say, source=str(corpus))
        return {config.model or voice.default_model: evaluate_from_text(corpus, ids, speak)}
    check_model(voice, config)
    examples = load_examples(corpus, ids=ids, language=voice.info.language, jobs=jobs, progress=progress)
    return score_voice(voice, examples, config)


def score_contours(examples: Sequence[Example], contours: Sequence[Contour]) -> Score:
    """Score one predicted contour for each example against the examples' recorded F0."""
    natural = np.concatenate([e.pitch.f0[e.pitch.voiced] for e in examples])
    predicted = np.concatenate(
        [contour.at(e.pitch.times[e.pitch.voiced]) for e, contour in zip(examples, contours, strict=True)]
    )
    flat = np.ptp(predicted) < 1e-6
    return Score(
        r=0.0 if flat else float(np.corrcoef(natural, predicted)[0, 1]),
        rmse_hz=float(np.sqrt(np.mean((predicted - natural) ** 2))),
        rmse_semitones=float(np.sqrt(np.mean(to_semitones(predicted / natural, 1) ** 2))),
        spread=float(np.std(np.log(predicted)) / np.std(np.log(natural))),
    )


def pitch_percentiles(examples: Sequence[Example]) -> tuple[Hertz, Hertz, Hertz]:
    """Return the 5th, 50th and 95th percentiles of the examples' F0."""
    f0 = np.concatenate([e.pitch.f0[e.pitch.voiced] for e in examples])
    low, median, high = np.percentile(f0, [5, 50, 95]).round(2).tolist()
    return low, median, high


def score_voice(voice: Voice, examples: Sequence[Example], config: SynthesisConfig) -> dict[str, Score]:
    """Score the model that `config` names, or else each that the voice has.

    If the examples are in another speaker's register, the predictions are moved to it.
    """
    ratio = pitch_percentiles(examples)[1] / voice.info.median
    if abs(to_semitones(ratio, 1)) > OTHER_SPEAKER:
        log.warning(f"this is not {voice.info.name}'s register; predictions are moved to the speaker's")
    else:
        ratio = 1.0
    names = [config.model] if config.model else [name for name in MODELS if name in voice.info.models]

    def predicted(example: Example, model: str) -> Contour:
        """Predict one example's contour, in the speaker's register."""
        utterance = voice.interpret(example.utterance)
        return predict_intonation(utterance, voice, replace(config, model=model)).contour.scaled(ratio)

    return {
        name: score_contours(examples, [predicted(example, name) for example in examples]) for name in names
    }
