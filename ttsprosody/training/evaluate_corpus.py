"""`evaluate`: score a voice, an engine or sound files against a corpus."""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Unpack

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike
from ttsprosody.core.options import wrong_type
from ttsprosody.core.units import to_semitones
from ttsprosody.synthesis.config import (
    ENGINE_MODEL,
    EvaluateOptions,
    SayOptions,
    SynthesisConfig,
    Use,
    takes_options,
)
from ttsprosody.synthesis.intonation import check_model
from ttsprosody.synthesis.narrators import Narrators
from ttsprosody.synthesis.synthesiser import Synthesiser
from ttsprosody.synthesis.voice_choice import choose_voice
from ttsprosody.training.contour_scores import Score, score_voice
from ttsprosody.training.data_preparation import load_examples
from ttsprosody.training.provenance import warn_if_trained_on
from ttsprosody.training.sound_scores import ProminenceScore, SpokenScore, has_many_speakers
from ttsprosody.training.system_comparison import FolderSystem, SpokenSystem, System, compare_systems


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
