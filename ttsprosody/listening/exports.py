"""Export a study's stimuli for other tools: webMUSHRA, and Microsoft's P.808 toolkit."""

import random
from collections.abc import Collection
from pathlib import Path

from ttsprosody.core.errors import InputError, log, unknown
from ttsprosody.core.files import make_folder
from ttsprosody.listening.study import Study
from ttsprosody.listening.tables import csv_text
from ttsprosody.listening.webmushra import write_webmushra

EXPORTS = ("webmushra", "p808")
TRAINING_PAIRS = 5


def check_exports(names: Collection[str], base_url: str) -> None:
    """Refuse an unknown export, or a base URL that no export would use."""
    for name in names:
        if name not in EXPORTS:
            raise unknown("export", name, EXPORTS)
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
