"""Read a study file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, read_text
from ttsprosody.core.options import option_names
from ttsprosody.engines import ENGINES
from ttsprosody.listening.designing import DESIGN_KEYS, read_design
from ttsprosody.listening.keys import (
    check_table,
    errors_at,
    normalise_name,
    parse_toml,
    resolve_path,
    with_underscores,
)
from ttsprosody.listening.sentences import Prompt, prompts_from_list, read_prompts
from ttsprosody.listening.study import SPOILT, Design
from ttsprosody.synthesis.config import OPTIONS, Use, options_for

FORMAT = 1
SWAP_SYSTEMS = ["natural", "swapped"]
SWAP_COUNT = 30

# The type of each key: at the top of the file, in [swap], and in a system or [defaults].
_STUDY = {
    "format": int,
    "sentences": (str, list),
    "systems": list,
    "defaults": dict,
    "swap": dict,
    "gold_folder": str,
    **DESIGN_KEYS,
}
_SWAP = {"corpus": str, "ids": str, "language": str, "count": int}
_SAY = {name: (int, float) if o.kind is float else o.kind for name, o in options_for(Use.SAY).items()}


@dataclass(frozen=True)
class Recipe:
    """What a study file asks for, checked and with its paths resolved."""

    path: Path
    design: Design
    lines: list[Prompt]  # the sentences; empty if the recordings supply them
    sources: dict[str, dict[str, Any]]  # by system: `folder`, or the arguments of a Synthesiser
    swap: dict[str, Any] | None  # the arguments of `swap_groups`
    gold_folder: Path | None  # plainly worse versions, in place of those that we would make


def read_recipe(
    path: PathLike, *, voice: PathLike | None = None, corpus: PathLike | None = None, to_render: bool = True
) -> Recipe:
    """Read and check a study file, whose paths start from its own folder.

    `voice` and `corpus` replace the file's own. Unless `to_render` is set, a `[swap]` table needs no corpus.
    """
    text, study_folder = read_text(path), Path(path).parent
    with errors_at(path):
        table = check_table(parse_toml(text), _STUDY)
        if table.get("format", FORMAT) != FORMAT:
            raise InputError(f"format {table['format']}: this version reads {FORMAT}; upgrade ttsprosody")
        swap = _read_swap(table, study_folder, corpus)
        if to_render and swap and "corpus" not in swap:
            raise InputError("[swap]: it needs recordings; name their folder with --corpus")
        sources = {name: {} for name in SWAP_SYSTEMS} if swap else _read_systems(table, study_folder, voice)
        design, sentences = read_design(table, list(sources), study_folder), table.get("sentences", [])
        if not (sentences or swap or all("folder" in source for source in sources.values())):
            raise InputError('it has no sentences; add sentences = ["…", "…"] above the first [[systems]]')
        lines = prompts_from_list(sentences) if isinstance(sentences, list) else []
        gold_folder = resolve_path(study_folder, table["gold_folder"]) if "gold_folder" in table else None
        if gold_folder and (swap or not design.gold):
            raise InputError("gold_folder needs gold trials, and sentences of your own; remove it")
    if sentences and isinstance(sentences, str):
        language = next((source["language"] for source in sources.values() if "language" in source), "en")
        lines = read_prompts(resolve_path(study_folder, sentences), language)
    return Recipe(Path(path), design, lines, sources, swap, gold_folder)


def _read_systems(
    table: Mapping[str, Any], study_folder: Path, voice: PathLike | None
) -> dict[str, dict[str, Any]]:
    """Return each system's source by its name: a folder of audio, or the arguments of a `Synthesiser`."""
    systems = table.get("systems", [])
    if len(systems) < 2 or not all(isinstance(system, dict) for system in systems):
        raise InputError("a study compares two or more systems; add a [[systems]] table for each")
    with errors_at("[defaults]"):
        defaults = _read_say_settings(table.get("defaults", {}), study_folder)
    sources: dict[str, dict[str, Any]] = {}
    for number, system in enumerate(systems, 1):
        with errors_at(f"system {number}"):
            if (name := normalise_name(system.pop("name", None))) in (*sources, SPOILT):
                raise InputError(f"the name {name!r} is taken; give each system its own")
            settings = _read_say_settings(
                {key: value for key, value in system.items() if key != "folder"}, study_folder
            )
            if "folder" not in system:
                sources[name] = _with_defaults(settings, defaults | ({"voice": str(voice)} if voice else {}))
            elif len(system) == 1:
                sources[name] = {
                    "folder": str(resolve_path(study_folder, check_table(system, {"folder": str})["folder"]))
                }
            else:
                raise InputError("a folder is ready audio; leave out the options of `say`")
    return sources


def _with_defaults(own: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """Merge a system's own settings over the study's `[defaults]`."""
    engine = ENGINES[(defaults | own).get("engine", OPTIONS["engine"].default)]
    options, engine_options = defaults["options"], option_names(engine.Options)
    if "like" in own:  # recordings stand in for the model and the rhythm that the others share
        defaults = {key: value for key, value in defaults.items() if key not in ("model", "rhythm")}
        options = {key: value for key, value in options.items() if key in engine_options}
    # An engine that would keep its own samples for its own contour goes through the renderer like the rest.
    vocoder = {"vocode": "on"} if "vocode" in engine_options else {}
    return defaults | own | {"options": vocoder | options | own["options"]}


def _read_say_settings(table: Mapping[str, Any], study_folder: Path) -> dict[str, Any]:
    """Check a table of `say` settings, and resolve the paths in it.

    Any key that `say` has no flag for is an option of the model or the engine.
    """
    table = with_underscores(table)
    if misplaced := [key for key in table if key in _STUDY and key not in _SAY]:
        raise InputError(f"{misplaced[0]} belongs to the whole study; move it to the top of the file")
    table |= {
        key: table[key] == "on" for key in _SAY if _SAY[key] is bool and table.get(key) in ("on", "off")
    }
    settings = check_table({key: value for key, value in table.items() if key in _SAY}, _SAY)
    options = settings.get("options", {}) | {key: value for key, value in table.items() if key not in _SAY}
    settings["options"] = {
        key: ",".join(map(str, value)) if isinstance(value, list) else str(value)
        for key, value in options.items()
    }
    if "voice" in settings:
        folder = resolve_path(study_folder, settings["voice"])
        if re.search(r"[/\\]", settings["voice"]) or (folder / "voice.json").is_file():
            settings["voice"] = str(folder.absolute())
    if re.search(r"(?i)\.onnx(\+|$)", settings.get("engine_voice", "")):
        settings["engine_voice"] = str(resolve_path(study_folder, settings["engine_voice"]).absolute())
    if "like" in settings:
        settings["like"] = str(resolve_path(study_folder, settings["like"]).absolute())
    return settings


def _read_swap(
    table: Mapping[str, Any], study_folder: Path, corpus: PathLike | None
) -> dict[str, Any] | None:
    """Return the arguments of `swap_groups` from the `[swap]` table, or None if there is no such table."""
    if "swap" not in table:
        if corpus:
            raise InputError("only a study with a [swap] table reads a corpus; leave out --corpus")
        return None
    if extra := [key for key in ("sentences", "systems", "defaults") if key in table]:
        raise InputError(f"[swap] takes its sentences and systems from the corpus; remove {extra[0]}")
    with errors_at("[swap]"):
        swap = check_table(table["swap"], _SWAP)
        swap |= {key: resolve_path(study_folder, swap[key]) for key in ("corpus", "ids") if key in swap}
    return {"count": SWAP_COUNT} | swap | ({"corpus": corpus} if corpus else {})
