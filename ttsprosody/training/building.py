"""Build a voice from a corpus."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ttsprosody.core.errors import InputError, log, unknown
from ttsprosody.core.files import PathLike, read_text
from ttsprosody.core.options import Settings, option_names, pick_options
from ttsprosody.engines.units.recordings import store_recordings
from ttsprosody.models import MODELS
from ttsprosody.models.base import Example, require_sentences
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.training.annotation import most_sentences
from ttsprosody.training.corpus import read_corpus, read_notice
from ttsprosody.training.evaluation import score_voice
from ttsprosody.training.folder import replacing_voice
from ttsprosody.training.inheritance import INHERITED_NOTICE, NOTHING, Inheritance
from ttsprosody.training.measure import choose_language, measure
from ttsprosody.training.origins import describe_origins, read_origins
from ttsprosody.training.parts import train_voice
from ttsprosody.training.transcribing import transcribe_missing
from ttsprosody.training.workers import start_workers
from ttsprosody.voice.store import Voice, load_voice, write_voice

HELD_BACK_SHARE, MOST_HELD_BACK = 0.03, 30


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

    Its `info.provenance` has the reason for each recording `skipped`, and its `scores` on those
    `held_back`. With no `models`, it has each built-in one for which the corpus is large enough.
    `transcribe` names a Whisper model that writes the missing transcripts into the corpus.
    `start_from` is a voice to adapt, or `none`. By default, under 20 minutes of speech adapt the shipped
    voice of their language.
    """
    trainings = _trainings(models or list(MODELS.own), options or {})
    if with_audio and "chatr" not in trainings:
        raise InputError("--with-audio needs the chatr model; add it to --models")
    required = [*(models or []), *["chatr"] * with_audio]
    if start_from is not None and start_from != NOTHING:
        load_voice(start_from)  # a mistake is refused before any slow work
    if transcribe:
        transcribe_missing(corpus, ids, str(transcribe), language, jobs=jobs, progress=progress)
    recordings = read_corpus(corpus, ids)
    _require_enough({name: _fewest(name, start_from) for name in required}, most_sentences(recordings))
    licence = read_text(notice) if notice else read_notice(corpus)

    with (
        replacing_voice(Path(output)) as folder,
        start_workers(jobs, scheduler, progress=progress) as workers,
    ):
        language = choose_language(recordings, language, workers)
        measured = measure(recordings, language, workers)
        inheritance = Inheritance.choose(start_from, measured.examples, language)
        needs = {name: inheritance.least_sentences(name) for name in trainings}
        _require_enough({name: needs[name] for name in required}, len(measured.examples))
        trainings = {name: trainings[name] for name in _affordable(needs, len(measured.examples))}
        examples, held_back = hold_back(measured.examples, keep=max(needs[name] for name in trainings))

        info, parts = train_voice(Path(output).resolve().name, examples, trainings, inheritance, workers)
        info = replace(info, licence="see NOTICE" if licence else "that of the recordings")
        origins = [measured.origins[example.name] for example in examples]
        provenance = {
            "corpus": Path(corpus).resolve().name,
            "sentences": len(examples),
            "minutes": round(sum(e.utterance.duration for e in examples) / 60, 1),
            "options": {name: str(value) for name, value in (options or {}).items()},
            "skipped": measured.skipped,
            "held_back": [example.name for example in held_back],
            "scores": _scores(Voice(info, folder, dict(parts)), held_back),
            **describe_origins(origins),
        }
        write_voice(folder, replace(info, provenance=provenance), parts)
        for name, text in (("NOTICE", licence), (INHERITED_NOTICE, inheritance.notice)):
            if text:
                (folder / name).write_text(text, encoding="utf-8")
        if with_audio:
            store_recordings(folder, examples, read_origins(origins))
    return load_voice(Path(output))


def hold_back(examples: Sequence[Example], *, keep: int = 1) -> tuple[list[Example], list[Example]]:
    """Those to train on, at least `keep`, and a few from all through the corpus to score on."""
    count = min(round(HELD_BACK_SHARE * len(examples)), MOST_HELD_BACK, len(examples) - keep)
    held = {(2 * i + 1) * len(examples) // (2 * count) for i in range(count)}
    return [e for i, e in enumerate(examples) if i not in held], [examples[i] for i in sorted(held)]


def _trainings(names: Sequence[str], options: Settings) -> dict[str, Any]:
    """Each model's training options, best model first."""
    kinds = {name: MODELS[name].Training for name in names}
    known = dict.fromkeys(option for kind in kinds.values() for option in option_names(kind))
    for option in options:
        if option not in known:
            if known:
                raise unknown("training option", option, known)
            raise InputError(f"{option}: there are no training options for {', '.join(kinds)}; leave it out")
    return {name: pick_options(kinds[name], options) for name in MODELS if name in kinds}


def _fewest(model: str, start_from: PathLike | None) -> int:
    """Sentences that could be enough, before it is known whether the model will be adapted."""
    kind = MODELS[model]
    return kind.least_to_adapt if kind.least_to_adapt and start_from != NOTHING else kind.least_sentences


def _require_enough(needs: Mapping[str, int], found: int) -> None:
    for name, needed in needs.items():
        require_sentences(name, needed, found)


def _affordable(needs: Mapping[str, int], found: int) -> list[str]:
    for name, needed in needs.items():
        if found < needed:
            log.warning(f"the {name} model is left out: it needs {needed} usable sentences and has {found}")
    return [name for name, needed in needs.items() if found >= needed]


def _scores(voice: Voice, examples: Sequence[Example]) -> dict[str, dict[str, float]]:
    scores = score_voice(voice, examples, SynthesisConfig()) if examples else {}
    return {name: {k: round(v, 3) for k, v in asdict(score).items()} for name, score in scores.items()}
