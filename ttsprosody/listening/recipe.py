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
from ttsprosody.listening.keys import blaming, checked, located, parse_toml, plain_name, underscored
from ttsprosody.listening.sentences import Prompt, listed_lines, read_lines
from ttsprosody.listening.study import SPOILT, Design
from ttsprosody.synthesis.config import OPTIONS, Use, options_for

FORMAT = 1
SWAP_SYSTEMS = ["natural", "swapped"]
SWAP_COUNT = 30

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
    path: Path
    design: Design
    lines: list[Prompt]  # none if the recordings decide
    sources: dict[str, dict[str, Any]]  # by system: `folder`, or the arguments of a Synthesiser
    swap: dict[str, Any] | None  # the arguments of `swap_groups`
    gold_folder: Path | None  # plainly worse versions, in place of those that we would make


def read_recipe(
    path: PathLike, *, voice: PathLike | None = None, corpus: PathLike | None = None, to_render: bool = True
) -> Recipe:
    """`voice` and `corpus` replace the file's own. Paths in the file start from its folder."""
    text, home = read_text(path), Path(path).parent
    with blaming(path):
        table = checked(parse_toml(text), _STUDY)
        if table.get("format", FORMAT) != FORMAT:
            raise InputError(f"format {table['format']}: this version reads {FORMAT}; upgrade ttsprosody")
        swap = _swap(table, home, corpus)
        if to_render and swap and "corpus" not in swap:
            raise InputError("[swap]: it needs recordings; name their folder with --corpus")
        sources = {name: {} for name in SWAP_SYSTEMS} if swap else _sources(table, home, voice)
        design, sentences = read_design(table, list(sources), home), table.get("sentences", [])
        if not (sentences or swap or all("folder" in source for source in sources.values())):
            raise InputError('it has no sentences; add sentences = ["…", "…"] above the first [[systems]]')
        lines = listed_lines(sentences) if isinstance(sentences, list) else []
        gold = located(home, table["gold_folder"]) if "gold_folder" in table else None
        if gold and (swap or not design.gold):
            raise InputError("gold_folder needs gold trials, and sentences of your own; remove it")
    if sentences and isinstance(sentences, str):
        language = next((source["language"] for source in sources.values() if "language" in source), "en")
        lines = read_lines(located(home, sentences), language)
    return Recipe(Path(path), design, lines, sources, swap, gold)


def _sources(table: Mapping[str, Any], home: Path, voice: PathLike | None) -> dict[str, dict[str, Any]]:
    systems = table.get("systems", [])
    if len(systems) < 2 or not all(isinstance(system, dict) for system in systems):
        raise InputError("a study compares two or more systems; add a [[systems]] table for each")
    with blaming("[defaults]"):
        defaults = _choices(table.get("defaults", {}), home)
    sources: dict[str, dict[str, Any]] = {}
    for number, system in enumerate(systems, 1):
        with blaming(f"system {number}"):
            if (name := plain_name(system.pop("name", None))) in (*sources, SPOILT):
                raise InputError(f"the name {name!r} is taken; give each system its own")
            own = _choices({key: value for key, value in system.items() if key != "folder"}, home)
            if "folder" not in system:
                sources[name] = _with_defaults(own, defaults | ({"voice": str(voice)} if voice else {}))
            elif len(system) == 1:
                sources[name] = {"folder": str(located(home, checked(system, {"folder": str})["folder"]))}
            else:
                raise InputError("a folder is ready audio; leave out the options of `say`")
    return sources


def _with_defaults(own: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    engine = ENGINES[(defaults | own).get("engine", OPTIONS["engine"].default)]
    options, of_engine = defaults["options"], option_names(engine.Options)
    if "like" in own:  # recordings stand in for the model and the rhythm that the others share
        defaults = {key: value for key, value in defaults.items() if key not in ("model", "rhythm")}
        options = {key: value for key, value in options.items() if key in of_engine}
    # An engine that would keep its own samples for its own tune goes through the renderer like the rest.
    vocoder = {"vocode": "on"} if "vocode" in of_engine else {}
    return defaults | own | {"options": vocoder | options | own["options"]}


def _choices(table: Mapping[str, Any], home: Path) -> dict[str, Any]:
    """Any key that `say` has no flag for is an option of the model or the engine."""
    table = underscored(table)
    if misplaced := [key for key in table if key in _STUDY and key not in _SAY]:
        raise InputError(f"{misplaced[0]} belongs to the whole study; move it to the top of the file")
    table |= {
        key: table[key] == "on" for key in _SAY if _SAY[key] is bool and table.get(key) in ("on", "off")
    }
    choices = checked({key: value for key, value in table.items() if key in _SAY}, _SAY)
    options = choices.get("options", {}) | {key: value for key, value in table.items() if key not in _SAY}
    choices["options"] = {
        key: ",".join(map(str, value)) if isinstance(value, list) else str(value)
        for key, value in options.items()
    }
    if "voice" in choices:
        folder = located(home, choices["voice"])
        if re.search(r"[/\\]", choices["voice"]) or (folder / "voice.json").is_file():
            choices["voice"] = str(folder.absolute())
    if re.search(r"(?i)\.onnx(\+|$)", choices.get("engine_voice", "")):
        choices["engine_voice"] = str(located(home, choices["engine_voice"]).absolute())
    if "like" in choices:
        choices["like"] = str(located(home, choices["like"]).absolute())
    return choices


def _swap(table: Mapping[str, Any], home: Path, corpus: PathLike | None) -> dict[str, Any] | None:
    if "swap" not in table:
        if corpus:
            raise InputError("only a study with a [swap] table reads a corpus; leave out --corpus")
        return None
    if extra := [key for key in ("sentences", "systems", "defaults") if key in table]:
        raise InputError(f"[swap] takes its sentences and systems from the corpus; remove {extra[0]}")
    with blaming("[swap]"):
        swap = checked(table["swap"], _SWAP)
        swap |= {key: located(home, swap[key]) for key in ("corpus", "ids") if key in swap}
    return {"count": SWAP_COUNT} | swap | ({"corpus": corpus} if corpus else {})
