"""The same stimuli, laid out for webMUSHRA and for Microsoft's P.808 toolkit."""

import random
from collections.abc import Collection
from hashlib import sha256
from html import escape
from pathlib import Path

import numpy as np

from ttsprosody.audio.sound import read_sound, wav_bytes
from ttsprosody.core.errors import InputError, log, unknown
from ttsprosody.core.files import make_folder
from ttsprosody.listening.plan import scored_trials
from ttsprosody.listening.study import STIMULI, Study
from ttsprosody.listening.tables import TEMPLATES, csv_text

EXPORTS = ("webmushra", "p808")
TRAINING_PAIRS = 5


def check_exports(names: Collection[str], base_url: str) -> None:
    for name in names:
        if name not in EXPORTS:
            raise unknown("export", name, EXPORTS)
    if base_url and "p808" not in names:
        raise InputError("only the p808 export uses a base URL; add --export p808")


def write_exports(folder: Path, study: Study, names: Collection[str], base_url: str) -> None:
    if "webmushra" in names:
        _webmushra(folder, study)
    if "p808" in names:
        _p808(make_folder(folder / "p808"), study, base_url)


def _webmushra(folder: Path, study: Study) -> None:
    """It has no comparison scale, so each pair is one sound, A then B, on a Likert page.

    Its sides are fixed, so there are two configurations that mirror each other.
    """
    root, name, design = folder / "webmushra", f"study-{study.identity[:8]}", study.design
    audio = make_folder(root / "configs" / "resources" / "audio" / name)
    key = []
    for half in (1, 2):
        pages = []
        for trial in scored_trials(study, half - 1, len(study.sentences)):
            files = [study.stimuli[trial.sentence][system].file for system in trial.systems]
            sound = audio / f"{sha256(''.join(files).encode()).hexdigest()[:16]}.wav"
            samples = np.concatenate([read_sound(folder / STIMULI / file)[0] for file in files])
            sound.write_bytes(wav_bytes(samples, study.rate))
            for number, (question, wording) in enumerate(design.questions.items(), 1):
                page, path = f"t{sound.stem}q{number}", sound.relative_to(root).as_posix()
                pages.append({"id": page, "file": path, "question": escape(wording)})
                key.append((page, question, trial.sentence, *(*trial.systems, "")[:2]))
        config = TEMPLATES.get_template("webmushra.yaml").render(
            name=f"{name}-{half}",
            title=escape(design.title),
            consent=escape(design.consent),
            scale=design.scale,
            pages=sorted(pages, key=lambda page: page["id"]),
        )
        (root / "configs" / f"{name}-{half}.yaml").write_text(config, "utf-8")
    table = csv_text(("trial_id", "question", "sentence", "system_a", "system_b"), dict.fromkeys(key))
    (root / "key.csv").write_text(table, "utf-8-sig")


def _p808(folder: Path, study: Study, base_url: str) -> None:
    if not base_url:
        log.warning("P.808 needs the address of each clip; give --base-url, or add it to the files in p808")
    if len({rival for _, rival in study.design.pairs}) < len(study.design.pairs):
        log.warning("P.808 pools votes by the rated clip, whatever its reference; name a baseline")
    prefix = base_url.rstrip("/") + "/" if base_url else ""
    pairs = sorted(
        (prefix + row[rival].file, prefix + row[reference].file)
        for row in study.stimuli.values()
        for reference, rival in study.design.pairs
    )
    # Older releases of the toolkit read the third column, and newer ones the second.
    columns = ("rating_clips", "references", "rating_clips_reference")
    (folder / "rating_clips.csv").write_text(csv_text(columns, [(a, b, b) for a, b in pairs]), "utf-8")
    training = random.Random(study.design.seed).sample(pairs, min(TRAINING_PAIRS, len(pairs)))
    table = csv_text(("training_clips", "training_references"), training)
    (folder / "training_clips.csv").write_text(table, "utf-8")
