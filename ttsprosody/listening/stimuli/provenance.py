"""Record what a study tested, in enough detail to publish it and to make it again."""

import math
import platform
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from hashlib import sha256
from importlib import metadata
from pathlib import Path
from typing import Any

from ttsprosody.audio.renderers import DEFAULT_RENDERER
from ttsprosody.core.errors import log
from ttsprosody.core.files import read_bytes
from ttsprosody.core.options import Settings, pick_options
from ttsprosody.linguistics.utterance import Boundary
from ttsprosody.listening.design.study_file import VOICE_FILE, StudyFile
from ttsprosody.listening.study import SPOILT
from ttsprosody.shaping.timing import PARAGRAPH_PAUSE, PAUSES
from ttsprosody.synthesis.config import ENGINE_MODEL, SynthesisConfig, Use, options_for
from ttsprosody.synthesis.narrators import Narrators
from ttsprosody.synthesis.phrase_breaks import uses_voice_rhythm
from ttsprosody.voice.store import Voice

CHECKSUM = "checksum"  # of the voices and lexicon, or the recordings; the one setting that `say` lacks


def study_settings(study_file: StudyFile) -> dict[str, dict[str, Any]]:
    """Return each system's full settings by its name, and warn if the systems differ in timbre."""
    if study_file.swap:
        corpus = {key: str(value) for key, value in study_file.swap.items()}
        return {
            name: corpus | {"renderer": "world", "seed": study_file.design.seed}
            for name in study_file.sources
        }
    sources = dict(study_file.sources)
    if study_file.gold_folder:
        sources[SPOILT] = {"folder": str(study_file.gold_folder)}
    settings = {name: resolved_settings(source) for name, source in sources.items()}
    timbres = {
        (
            system["engine"],
            system["engine_voice"],
            system["renderer"],
            *map(system["options"].get, ("waveform", "vocode", "effort")),
        )
        for system in settings.values()
        if "engine" in system
    }
    if len(timbres) > 1:
        log.warning(
            f"{study_file.path}: the systems' engines or waveforms differ, so more than prosody differs"
        )
    return settings


def resolved_settings(source: Mapping[str, Any]) -> dict[str, Any]:
    """Return every option of `say` for one system, with what each default turned out to mean."""
    if "folder" in source:
        return {**source, CHECKSUM: _checksum(Path(source["folder"]))}
    config = SynthesisConfig.of(Use.SAY, source)
    engine, voice, own_tune = narrator = Narrators(config).default
    model = config.model or (ENGINE_MODEL if own_tune else voice.default_model)
    options = dict(config.options) | asdict(pick_options(engine.Options, config.options))
    if not own_tune and "like" not in source:
        options |= _model_options(voice, model, config.options)
    sentence_pause = PAUSES[Boundary.SENTENCE] if config.sentence_pause is None else config.sentence_pause
    paragraph_pause = max(PARAGRAPH_PAUSE, sentence_pause)
    settings = {name: getattr(config, name) for name in options_for(Use.SAY)} | {
        "engine_voice": engine.name or config.engine_voice,
        "voice": config.voice or voice.folder.name,
        "model": model,
        "renderer": config.renderer or (None if engine.renders_pitch else DEFAULT_RENDERER),
        "language": config.language or engine.language,
        "rhythm": "voice" if uses_voice_rhythm(narrator, config) else "engine",
        "sentence_pause": sentence_pause,
        "paragraph_pause": paragraph_pause if config.paragraph_pause is None else config.paragraph_pause,
        "options": options,
        CHECKSUM: _checksum(voice.folder),
    }
    if own_tune and engine.natural_tune and not config.model:
        settings |= {"voice": None, "model": None}  # naming either would take away our question ending
    for file in _own_files(config):
        settings[CHECKSUM] = f"{settings[CHECKSUM]}+{sha256(read_bytes(file)).hexdigest()[:12]}"
    if "like" in source:  # the recordings give the contour and the timing
        settings |= {"model": None, "rhythm": None, CHECKSUM: _checksum(Path(source["like"]))}
    return settings


def _own_files(config: SynthesisConfig) -> list[Path]:
    """Return the user's lexicon and engine voice files, which may change or be left behind."""
    voices = (VOICE_FILE.match(name or "") for name in (config.engine_voice, config.dialogue_voice))
    lexicons = [Path(config.lexicon)] if isinstance(config.lexicon, str) else []
    return [*lexicons, *(Path(voice["path"]).expanduser() for voice in voices if voice)]


def _model_options(voice: Voice, name: str, given: Settings) -> dict[str, Any]:
    """Return every option of a model as it takes effect, with its guide and the voice's own weights."""
    model = voice.model(name)
    options = asdict(pick_options(model.Options, given))
    weights = getattr(model, "weights", model)
    for option, value in list(options.items()):
        if isinstance(value, float) and math.isnan(value):  # it is left to the voice
            del options[option]
            if hasattr(weights, option):
                options[option] = float(getattr(weights, option))
    if model.guides:
        default = next((guide for guide in model.guides if guide in voice.info.models), "none")
        options["guide"] = given.get("guide", default)
    return options


def software_versions(engines: Iterable[str]) -> dict[str, str]:
    """Return the versions of ttsprosody, of Python, and of the packages that it and `engines` need."""
    versions, extras = {"python": platform.python_version()}, set(engines)
    with suppress(metadata.PackageNotFoundError):  # a checkout that was never installed
        versions = {"ttsprosody": metadata.version("ttsprosody")} | versions
        for requirement in metadata.requires("ttsprosody") or []:
            extra = re.search(r"extra == .(\w+)", requirement)
            if extra is None or extra[1] in extras:
                with suppress(metadata.PackageNotFoundError):
                    name = re.split(r"[^\w.-]", requirement)[0]
                    versions[name] = metadata.version(name)
    return versions


def _checksum(folder: Path) -> str:
    """Return a short hash of the visible files that are directly in `folder`."""
    digest = sha256()
    for path in sorted(path for path in folder.iterdir() if path.is_file() and path.name[0] != "."):
        digest.update(read_bytes(path))
    return digest.hexdigest()[:12]
