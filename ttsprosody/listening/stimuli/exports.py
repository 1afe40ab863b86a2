"""Export a study's stimuli for other tools: webMUSHRA, and Microsoft's P.808 toolkit."""

import random
import re
from collections.abc import Collection
from hashlib import sha256
from html import escape
from pathlib import Path

import numpy as np

from ttsprosody.audio.sound import read_sound, wav_bytes
from ttsprosody.core.errors import InputError, log, unknown_choice
from ttsprosody.core.files import make_folder
from ttsprosody.listening.design.page_wording import complete_wording
from ttsprosody.listening.design.study_file import webmushra_consent
from ttsprosody.listening.design.trial_order import scored_trials
from ttsprosody.listening.study import STIMULI, Study
from ttsprosody.listening.tables import TEMPLATES, csv_text


def write_webmushra(folder: Path, study: Study) -> None:
    """Write webMUSHRA's configurations and audio, and the key to its trials.

    webMUSHRA has no comparison scale, so each pair is one sound, A then B, on a Likert page. Its sides are
    fixed, so there are two configurations that mirror each other.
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
            # webMUSHRA sends each channel to one speaker, so a single channel would reach only the left ear.
            sound.write_bytes(wav_bytes(np.column_stack([samples, samples]), study.rate))
            for number, (question, wording) in enumerate(design.questions.items(), 1):
                page, path = f"t{sound.stem}q{number}", sound.relative_to(root).as_posix()
                pages.append({"id": page, "file": path, "question": wording})
                key.append((page, question, trial.sentence, trial.system_a, trial.system_b or ""))
        config = TEMPLATES.get_template("webmushra.yaml").render(
            name=f"{name}-{half}",
            design=design,
            consent=webmushra_consent(design),
            words=complete_wording(design.words, design.scale),
            pages=sorted(pages, key=lambda page: page["id"]),
            text=_yaml_text,
            markup=_yaml_html,
            attribute=escape,
        )
        (root / "configs" / f"{name}-{half}.yaml").write_text(config, "utf-8")
    table = csv_text(("trial_id", "question", "sentence", "system_a", "system_b"), dict.fromkeys(key))
    (root / "key.csv").write_text(table, "utf-8-sig")


def _yaml_text(text: str) -> str:
    """Quote text for YAML in single quotes, as webMUSHRA's reader garbles backslash escapes."""
    printable = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]", " ", text)
    return "'" + printable.replace("'", "''") + "'"


def _yaml_html(text: str) -> str:
    """Quote text for a YAML field that webMUSHRA shows as HTML, which is any but the test's name."""
    return _yaml_text(escape(text.strip(), quote=False).replace("\n", "<br>"))


EXPORTS = ("webmushra", "p808")
TRAINING_PAIRS = 5


def check_exports(names: Collection[str], base_url: str) -> None:
    """Refuse an unknown export, or a base URL that no export would use."""
    for name in names:
        if name not in EXPORTS:
            raise unknown_choice("export", name, EXPORTS)
    if base_url and "p808" not in names:
        raise InputError("only the p808 export uses a base URL; add --export p808")


def write_exports(folder: Path, study: Study, names: Collection[str], base_url: str) -> None:
    """Write each export in `names` inside the study's folder."""
    if "webmushra" in names:
        write_webmushra(folder, study)
    if "p808" in names:
        _write_p808(make_folder(folder / "p808"), study, base_url)


def _write_p808(folder: Path, study: Study, base_url: str) -> None:
    """Write the lists of rating clips and training clips for the P.808 toolkit's comparison test."""
    if not base_url:
        log.warning("P.808 needs the address of each clip; give --base-url, or add it to the files in p808")
    if len({rival for _, rival in study.design.pairs}) < len(study.design.pairs):
        log.warning("P.808 pools votes by the rated clip, whatever its reference; name a baseline")
    prefix = base_url.rstrip("/") + "/" if base_url else ""
    pairs = sorted(
        (prefix + versions[rival].file, prefix + versions[reference].file)
        for versions in study.stimuli.values()
        for reference, rival in study.design.pairs
    )
    # Older releases of the toolkit read the third column, and newer ones the second.
    columns = ("rating_clips", "references", "rating_clips_reference")
    (folder / "rating_clips.csv").write_text(
        csv_text(columns, [(clip, reference, reference) for clip, reference in pairs]), "utf-8"
    )
    training = random.Random(study.design.seed).sample(pairs, min(TRAINING_PAIRS, len(pairs)))
    table = csv_text(("training_clips", "training_references"), training)
    (folder / "training_clips.csv").write_text(table, "utf-8")
