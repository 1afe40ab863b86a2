"""Build a voice from a corpus, and score one on a corpus."""

import shutil
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, make_folder
from ttsprosody.core.options import Settings, pick_options
from ttsprosody.models import MODELS, model_class
from ttsprosody.models.base import Stored, require_sentences
from ttsprosody.voice.corpus import read_corpus, read_notice
from ttsprosody.voice.evaluation import Score, score_voice, speaker_pitch
from ttsprosody.voice.intonation import Delivery
from ttsprosody.voice.measure import measure
from ttsprosody.voice.store import DEFAULT_VOICE, MANIFEST, Voice, VoiceInfo, load_voice, write_voice


def build(
    corpus: PathLike,
    output: PathLike,
    *,
    ids: PathLike | None = None,
    models: Sequence[str] | None = None,
    language: str | None = None,
    options: Settings | None = None,
    jobs: int = -1,
    progress: bool = False,
) -> Voice:
    """Train a voice on a corpus and store it in the folder `output`."""
    kinds = {name: model_class(name) for name in models or MODELS}
    recordings = read_corpus(corpus, ids)
    with _replacing_folder(Path(output)) as folder:
        examples = measure(recordings, jobs=jobs, progress=progress)
        for name, kind in kinds.items():
            require_sentences(name, kind.least_sentences, len(examples))
        low, median, high = speaker_pitch(examples)
        parts: dict[str, Stored] = {
            name: kind.train(examples, median, pick_options(kind.Training, options or {}))
            for name, kind in tqdm(kinds.items(), "training", disable=not progress, unit=" models")
        }
        types = Counter(s[0].sentence_type.name.lower() for e in examples for s in e.utterance.sentences())
        notice = read_notice(corpus)
        if notice:
            (folder / "NOTICE").write_text(notice, encoding="utf-8")
        info = VoiceInfo(
            name=Path(output).resolve().name,
            language=language or examples[0].utterance.language,
            median=median,
            low=low,
            high=high,
            models=list(kinds),
            sentence_types=dict(sorted(types.items())),
            licence="see NOTICE" if notice else "that of the recordings",
            provenance={
                "corpus": Path(corpus).resolve().name,
                "sentences": len(examples),
                "minutes": round(sum(e.utterance.duration for e in examples) / 60, 1),
            },
        )
        write_voice(folder, info, parts)
    return load_voice(Path(output))


def evaluate(
    corpus: PathLike,
    *,
    voice: PathLike | Voice = DEFAULT_VOICE,
    model: str | None = None,
    ids: PathLike | None = None,
    seed: int | None = None,
    joins: bool = True,
    expressiveness: float = 1.0,
    options: Settings | None = None,
    jobs: int = -1,
    progress: bool = False,
) -> dict[str, Score]:
    """Score each of a voice's models, or the one named, against a corpus's recordings."""
    loaded, delivery = load_voice(voice), Delivery(model, seed, joins, expressiveness, options or {})
    delivery.check(loaded)
    return score_voice(loaded, measure(read_corpus(corpus, ids), jobs=jobs, progress=progress), delivery)


@contextmanager
def _replacing_folder(target: Path) -> Iterator[Path]:
    """The old voice stays whole until the new one is."""
    target = target.resolve()
    if target.exists() and not (target / MANIFEST).exists() and (target.is_file() or any(target.iterdir())):
        raise InputError(f"{target}: it exists and is not a voice; name a new or empty folder")
    try:
        with tempfile.TemporaryDirectory(
            prefix=f".{target.name}-", dir=make_folder(target.parent)
        ) as scratch:
            yield make_folder(Path(scratch, "new"))
            if target.exists():
                target.rename(Path(scratch, "old"))
            shutil.move(Path(scratch, "new"), target)
    except OSError as error:
        raise InputError(
            f"{target}: cannot write the voice ({error.strerror}); choose another folder"
        ) from error
