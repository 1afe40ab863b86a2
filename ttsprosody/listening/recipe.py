"""Read a study file."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ttsprosody.core.errors import InputError, unknown
from ttsprosody.core.files import PathLike, read_text
from ttsprosody.listening.scales import SCALES
from ttsprosody.listening.sentences import Prompt, listed_lines, read_lines
from ttsprosody.listening.study import FORMAT, Design
from ttsprosody.synthesis.config import Use, options_for

SWAP_SYSTEMS = ["natural", "swapped"]
CONSENT = (
    "Taking part is voluntary, and you may stop at any time by closing this page. Your answers and the "
    "times at which you give them are stored. Your name and network address are not. One cookie keeps your "
    "place in the test."
)

_STUDY = {
    "format": int,
    "title": str,
    "consent": str,
    "scale": str,
    "questions": (str, list, dict),
    "sentences": (str, list),
    "systems": list,
    "defaults": dict,
    "swap": dict,
    "baseline": str,
    "seed": int,
    "practice": int,
    "traps": int,
    "per_listener": int,
}
_SWAP = {"corpus": str, "ids": str, "language": str, "count": int}
_SAY = {name: (int, float) if o.kind is float else o.kind for name, o in options_for(Use.SAY).items()}
_LEAST = {"per_listener": 1, "count": 1}
_MOST = {"practice": 100, "traps": 100}
_KINDS = {str: "text in quotes", int: "a whole number", float: "a decimal", bool: "true or false"}
_KINDS |= {list: "a list", dict: "a table"}


@dataclass(frozen=True)
class Recipe:
    path: Path
    design: Design
    lines: list[Prompt]  # none if the recordings decide
    sources: dict[str, dict[str, Any]]  # by system: `folder`, or the arguments of a Synthesiser
    swap: dict[str, Any] | None  # the arguments of `swap_groups`


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Say where a mistake was made."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def read_recipe(path: PathLike, *, voice: PathLike | None = None, corpus: PathLike | None = None) -> Recipe:
    """`voice` and `corpus` replace the file's own. Paths in the file start from its folder."""
    text, home = read_text(path), Path(path).parent
    with blaming(path):
        try:
            table = _checked(tomllib.loads(text), _STUDY)
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"{error}; write it as TOML, with text in straight quotes") from error
        if table.get("format", FORMAT) != FORMAT:
            raise InputError(f"format {table['format']}: this version reads {FORMAT}; upgrade ttsprosody")
        swap = _swap(table, home, corpus)
        sources = {name: {} for name in SWAP_SYSTEMS} if swap else _sources(table, home, voice)
        design, sentences = _design(table, list(sources)), table.get("sentences", [])
        if not (sentences or swap or all("folder" in source for source in sources.values())):
            raise InputError('it has no sentences; add sentences = ["…", "…"] above the first [[systems]]')
        lines = listed_lines(sentences) if isinstance(sentences, list) else []
    if sentences and isinstance(sentences, str):
        language = next((source["language"] for source in sources.values() if "language" in source), "en")
        lines = read_lines(_located(home, sentences), language)
    return Recipe(Path(path), design, lines, sources, swap)


def _checked(table: Mapping[str, Any], kinds: Mapping[str, Any]) -> dict[str, Any]:
    table = _underscored(table)
    for key, value in table.items():
        if key not in kinds:
            raise unknown("key", key, kinds)
        allowed = kinds[key] if isinstance(kinds[key], tuple) else (kinds[key],)
        if type(value) not in allowed:
            raise InputError(f"{key} = {value!r:.40}: give {' or '.join(_KINDS[kind] for kind in allowed)}")
        if type(value) is int and value < _LEAST.get(key, 0):
            raise InputError(f"{key} = {value}: give {_LEAST.get(key, 0)} or more")
        if key in _MOST and value > _MOST[key]:
            raise InputError(f"{key} = {value}: give {_MOST[key]} or fewer")
    return table


def _underscored(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key.replace("-", "_"): value for key, value in table.items()}


def _located(home: Path, written: str) -> Path:
    if not written.isprintable():
        raise InputError(f"{written!r} is not a path; write it with forward slashes")
    return home / (Path.home() / written[2:] if written.startswith("~/") else written)


def _design(table: Mapping[str, Any], systems: list[str]) -> Design:
    scale, baseline = table.get("scale", "ccr").lower(), table.get("baseline")
    if scale not in SCALES:
        raise unknown("scale", scale, SCALES)
    if baseline is not None and baseline not in systems:
        raise unknown("baseline", baseline, systems)
    return Design(
        title=" ".join(table.get("title", "").split()) or "Listening test",
        consent=table.get("consent", CONSENT),
        scale_name=scale,
        questions=_questions(table.get("questions", {"intonation": SCALES[scale].question})),
        systems=systems,
        baseline=baseline,
        seed=table.get("seed", 0),
        practice=table.get("practice", 2),
        traps=table.get("traps"),
        per_listener=table.get("per_listener"),
    )


def _questions(given: str | list[Any] | dict[str, Any]) -> dict[str, str]:
    if not isinstance(given, dict):
        given = {f"q{n}": text for n, text in enumerate([given] if isinstance(given, str) else given, 1)}
    if not given or not all(isinstance(text, str) and text.strip() for text in given.values()):
        raise InputError("questions: give the wording of each as text in quotes")
    return {_name(name): " ".join(text.split()) for name, text in given.items()}


def _name(name: object) -> str:
    if not isinstance(name, str) or not name.strip() or not name.isprintable():
        raise InputError('it needs a name on one line, such as name = "tilt"')
    return name.strip()


def _sources(table: Mapping[str, Any], home: Path, voice: PathLike | None) -> dict[str, dict[str, Any]]:
    systems = table.get("systems", [])
    if len(systems) < 2 or not all(isinstance(system, dict) for system in systems):
        raise InputError("a study compares two or more systems; add a [[systems]] table for each")
    with blaming("[defaults]"):
        defaults = _choices(table.get("defaults", {}), home)
    sources: dict[str, dict[str, Any]] = {}
    for number, system in enumerate(systems, 1):
        with blaming(f"system {number}"):
            if (name := _name(system.pop("name", None))) in sources:
                raise InputError(f"the name {name!r} is taken; give each system its own")
            own = _choices({key: value for key, value in system.items() if key != "folder"}, home)
            if "folder" not in system:
                sources[name] = defaults | ({"voice": str(voice)} if voice else {}) | own
                sources[name]["options"] = defaults["options"] | own["options"]
            elif len(system) == 1:
                sources[name] = {"folder": str(_located(home, _checked(system, {"folder": str})["folder"]))}
            else:
                raise InputError("a folder is ready audio; leave out the options of `say`")
    return sources


def _choices(table: Mapping[str, Any], home: Path) -> dict[str, Any]:
    """Any key that `say` has no flag for is an option of the model or the engine."""
    table = _underscored(table)
    if misplaced := [key for key in table if key in _STUDY and key not in _SAY]:
        raise InputError(f"{misplaced[0]} belongs to the whole study; move it to the top of the file")
    table |= {
        key: table[key] == "on" for key in _SAY if _SAY[key] is bool and table.get(key) in ("on", "off")
    }
    choices = _checked({key: value for key, value in table.items() if key in _SAY}, _SAY)
    options = choices.get("options", {}) | {key: value for key, value in table.items() if key not in _SAY}
    choices["options"] = {
        key: ",".join(map(str, value)) if isinstance(value, list) else str(value)
        for key, value in options.items()
    }
    if "voice" in choices:
        folder = _located(home, choices["voice"])
        if re.search(r"[/\\]", choices["voice"]) or (folder / "voice.json").is_file():
            choices["voice"] = str(folder.absolute())
    return choices


def _swap(table: Mapping[str, Any], home: Path, corpus: PathLike | None) -> dict[str, Any] | None:
    if "swap" not in table:
        if corpus:
            raise InputError("only a study with a [swap] table reads a corpus; leave out --corpus")
        return None
    if extra := [key for key in ("sentences", "systems", "defaults") if key in table]:
        raise InputError(f"[swap] takes its sentences and systems from the corpus; remove {extra[0]}")
    with blaming("[swap]"):
        swap = _checked(table["swap"], _SWAP)
        swap |= {key: _located(home, swap[key]) for key in ("corpus", "ids") if key in swap}
        if not (corpus or "corpus" in swap):
            raise InputError("it needs recordings; name their folder with --corpus")
    return swap | ({"corpus": corpus} if corpus else {})
