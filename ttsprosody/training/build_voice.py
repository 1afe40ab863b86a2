"""Build a voice from a corpus."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ttsprosody.core.errors import InputError, log, unknown_choice
from ttsprosody.core.files import PathLike, read_text
from ttsprosody.core.options import Settings, option_names, pick_options
from ttsprosody.engines.units.recordings import store_recordings
from ttsprosody.models import MODELS
from ttsprosody.models.base import Example, require_sentences
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.training.adaptation import INHERITED_NOTICE, NO_BASE_VOICE, BaseVoice
from ttsprosody.training.annotations import max_sentences
from ttsprosody.training.contour_scores import score_voice
from ttsprosody.training.corpus import read_corpus, read_notice
from ttsprosody.training.data_preparation import PreparedCorpus, choose_language, prepare_examples
from ttsprosody.training.model_training import train_voice
from ttsprosody.training.provenance import describe_origins, read_origin_audio
from ttsprosody.training.voice_comparison import compare_with_shipped
from ttsprosody.training.voice_folder import replacing_voice
from ttsprosody.training.whisper_transcription import transcribe_missing
from ttsprosody.training.workers import Workers, start_workers
from ttsprosody.voice.store import Voice, load_voice, write_voice

HELD_BACK_SHARE, MAX_HELD_BACK = 0.03, 30
TRIAL_SHARE = 0.3  # held back from a trial voice, when the corpus is too small to spare any from the real one


def build(
    corpus: PathLike,
    output: PathLike,
    *,
    ids: PathLike | None = None,
    models: Sequence[str] | None = None,
    language: str | None = None,
    options: Settings | None = None,
    notice: PathLike | None = None,
    with_audio: bool = False,
    transcribe: PathLike | None = None,
    start_from: PathLike | None = None,
    jobs: int = -1,
    scheduler: str | None = None,
    progress: bool = False,
) -> Voice:
    """Train a voice on a corpus and store it in the folder `output`.

    Args:
        corpus: A folder of one speaker's recordings, with their transcripts or labels.
        output: The voice's folder. A voice that is there is replaced only once the new one is whole.
        ids: A file that names the recordings to use. By default, all are used.
        models: The models to train. By default, each built-in one for which the corpus is large enough.
        language: The corpus's language tag, such as `en`. By default, it is guessed from the corpus.
        options: The models' training options, by name.
        notice: A file with the recordings' licence. By default, the one in the corpus.
        with_audio: Keep the recordings in the voice, for the units engine.
        transcribe: The name or folder of a Whisper model that writes the missing transcripts into the corpus.
        start_from: A voice to adapt, or `none`. By default, under 20 minutes of speech adapt the shipped
            voice of their language.
        jobs: The number of processes; -1 is one a core.
        scheduler: The address of a Dask scheduler, to run on its cluster.
        progress: Report on standard error how far it has come.

    Returns:
        The stored voice. Its `info.provenance` has the reason for each recording `skipped`, and its `scores`
            on those `held_back`. Its `comparison` says whether it is `better` than the shipped voice.
    """
    model_options = _training_options(models or list(MODELS.own), options or {})
    if with_audio and "chatr" not in model_options:
        raise InputError("--with-audio needs the chatr model; add it to --models")
    required = list(models or [])
    if with_audio:
        required.append("chatr")
    if start_from is not None and start_from != NO_BASE_VOICE:
        load_voice(start_from)  # a mistake is refused before any slow work
    if transcribe:
        transcribe_missing(corpus, ids, str(transcribe), language, jobs=jobs, progress=progress)
    recordings = read_corpus(corpus, ids)
    _require_enough({name: _min_sentences(name, start_from) for name in required}, max_sentences(recordings))
    licence = read_text(notice) if notice else read_notice(corpus)

    with (
        replacing_voice(Path(output)) as folder,
        start_workers(jobs, scheduler, progress=progress) as workers,
    ):
        # 1. Analyse and align the recordings.
        language = choose_language(recordings, language, workers)
        prepared = prepare_examples(recordings, language, workers)
        # 2. Choose the base voice, the models, and the examples to hold back.
        base = BaseVoice.choose(start_from, prepared.examples, language)
        needs = {name: base.least_sentences(name) for name in model_options}
        _require_enough({name: needs[name] for name in required}, len(prepared.examples))
        model_options = {
            name: model_options[name] for name in _trainable_models(needs, len(prepared.examples))
        }
        examples, held_back = hold_back(prepared.examples, keep=max(needs[name] for name in model_options))

        # 3. Train, score and store.
        info, parts = train_voice(Path(output).resolve().name, examples, model_options, base, workers)
        info = replace(info, licence="see NOTICE" if licence else "that of the recordings")
        origins = [prepared.origins[example.name] for example in examples]
        voice = Voice(info, folder, dict(parts))
        provenance = {
            "corpus": Path(corpus).resolve().name,
            "sentences": len(examples),
            "minutes": round(sum(e.utterance.duration for e in examples) / 60, 1),
            "options": {name: str(value) for name, value in (options or {}).items()},
            "skipped": prepared.skipped,
            "held_back": [example.name for example in held_back],
            "scores": _held_back_scores(voice, held_back),
            "comparison": _comparison(voice, held_back, prepared, model_options, base, workers),
            **describe_origins(origins),
        }
        write_voice(folder, replace(info, provenance=provenance), parts)
        for name, text in (("NOTICE", licence), (INHERITED_NOTICE, base.notice)):
            if text:
                (folder / name).write_text(text, encoding="utf-8")
        if with_audio:
            store_recordings(folder, examples, read_origin_audio(origins))
    return load_voice(Path(output))


def hold_back(
    examples: Sequence[Example], *, keep: int = 1, share: float = HELD_BACK_SHARE
) -> tuple[list[Example], list[Example]]:
    """Split examples into at least `keep` to train on, and a few from all through the corpus to score on."""
    count = min(round(share * len(examples)), MAX_HELD_BACK, len(examples) - keep)
    held = {(2 * i + 1) * len(examples) // (2 * count) for i in range(count)}
    return [e for i, e in enumerate(examples) if i not in held], [examples[i] for i in sorted(held)]


def _training_options(names: Sequence[str], options: Settings) -> dict[str, Any]:
    """Return each model's training options, best model first. Raises InputError for an unknown option."""
    kinds = {name: MODELS[name].Training for name in names}
    known = dict.fromkeys(option for kind in kinds.values() for option in option_names(kind))
    for option in options:
        if option not in known:
            if known:
                raise unknown_choice("training option", option, known)
            raise InputError(f"{option}: there are no training options for {', '.join(kinds)}; leave it out")
    return {name: pick_options(kinds[name], options) for name in MODELS if name in kinds}


def _min_sentences(model: str, start_from: PathLike | None) -> int:
    """Return the fewest sentences that could train a model, before it is known whether it is adapted."""
    kind = MODELS[model]
    return (
        kind.least_to_adapt if kind.least_to_adapt and start_from != NO_BASE_VOICE else kind.least_sentences
    )


def _require_enough(needs: Mapping[str, int], found: int) -> None:
    """Raise InputError if any model needs more sentences than were `found`."""
    for name, needed in needs.items():
        require_sentences(name, needed, found)


def _trainable_models(needs: Mapping[str, int], found: int) -> list[str]:
    """Return the models for which enough sentences were `found`, and warn of the others."""
    for name, needed in needs.items():
        if found < needed:
            log.warning(f"the {name} model is left out: it needs {needed} usable sentences and has {found}")
    return [name for name, needed in needs.items() if found >= needed]


def _held_back_scores(voice: Voice, examples: Sequence[Example]) -> dict[str, dict[str, float]]:
    """Score each model on the held-back examples, rounded for the voice's manifest."""
    scores = score_voice(voice, examples, SynthesisConfig()) if examples else {}
    return {name: {k: round(v, 3) for k, v in asdict(score).items()} for name, score in scores.items()}


def _comparison(
    voice: Voice,
    held_back: Sequence[Example],
    prepared: PreparedCorpus,
    model_options: Mapping[str, Any],
    base: BaseVoice,
    workers: Workers,
) -> dict[str, Any] | None:
    """Compare the voice with the shipped one, or return `None` if its default model can spare no sentence.

    If the voice learned from every sentence, a trial voice that learns from most of them stands in for it.
    """
    if is_trial := not held_back:
        used = voice.default_model, *MODELS[voice.default_model].guides
        options = {name: model_options[name] for name in model_options if name in used}
        keep = max(map(base.least_sentences, options))
        examples, held_back = hold_back(prepared.examples, keep=keep, share=TRIAL_SHARE)
        if not held_back:
            return None
        workers.say(f"making a trial voice without {len(held_back)} of the sentences, to score on them")
        info, parts = train_voice(voice.info.name, examples, options, base, replace(workers, progress=False))
        voice = Voice(info, voice.folder, dict(parts))
    origins = [prepared.origins[example.name] for example in held_back]
    return compare_with_shipped(voice, base.start, held_back, origins) | {"trial": is_trial}
