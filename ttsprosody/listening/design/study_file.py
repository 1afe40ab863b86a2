"""Read a study's TOML file: its systems and sentences, its questions, and how it recruits listeners."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ttsprosody.core.errors import InputError, unknown_choice
from ttsprosody.core.files import PathLike, read_text
from ttsprosody.core.options import option_names
from ttsprosody.engines import ENGINES
from ttsprosody.listening.design.page_wording import check_wording, complete_wording, is_text
from ttsprosody.listening.design.sentences import Prompt, prompts_from_list, read_prompts
from ttsprosody.listening.design.toml_checks import (
    check_table,
    errors_at,
    normalise_name,
    parse_toml,
    resolve_path,
    with_underscores,
)
from ttsprosody.listening.study import SCALES, SPOILT, Design, ListenerQuestion, Scale
from ttsprosody.synthesis.config import SynthesisConfig, Use, options_for

MAX_LISTENER_QUESTIONS = 20
_CONSENT = (
    "Taking part is voluntary, and you may stop at any time by closing this page. Your answers and the "
    "times at which you give them are stored. "
)
_COOKIE_NOTICE = "Your name and network address are not. One cookie keeps your place in the test."
_LINK_ID_NOTICE = (
    "So is the id in your link, which keeps your place in the test. Your network address is not."
)
_WEBMUSHRA_NOTICE = "So is the id that you give at the end."

# The type of each key that goes into `Design` unchanged.
_VERBATIM_KEYS = {
    "headphone_check": bool,
    "b_follows_a": bool,
    "instructions": str,
    "listener_parameter": str,
    "completion_url": str,
    "completion_code": str,
    "screenout_url": str,
    "max_listeners": int,
    "dropout_minutes": int,
}
DESIGN_KEYS = {
    "title": str,
    "consent": str,
    "scale": str,
    "questions": (str, list, dict),
    "baseline": str,
    "seed": int,
    "practice": int,
    "traps": int,
    "gold": int,
    "per_listener": int,
    "listener_questions": dict,
    "words": (str, dict),
    **_VERBATIM_KEYS,
}


def read_design(table: Mapping[str, Any], systems: list[str], study_folder: Path) -> Design:
    """Build the `Design` from a study file's top-level keys, filling in the defaults."""
    scale_name, baseline = table.get("scale", "ccr").strip().lower(), table.get("baseline")
    if scale_name not in SCALES:
        raise unknown_choice("scale", scale_name, SCALES)
    if baseline:
        baseline = normalise_name(baseline)
    if baseline is not None and baseline not in systems:
        raise unknown_choice("baseline", baseline, systems)
    _check_recruiting(table)
    scale = SCALES[scale_name]
    gold = table.get("gold", 0 if table.get("traps") == 0 else scale.gold)
    return Design(
        title=" ".join(table.get("title", "").split()) or "Listening test",
        consent=table.get(
            "consent", _CONSENT + (_LINK_ID_NOTICE if "listener_parameter" in table else _COOKIE_NOTICE)
        ),
        scale_name=scale_name,
        questions=_read_questions(table.get("questions", {"intonation": scale.question})),
        systems=systems,
        baseline=baseline,
        seed=table.get("seed", 0),
        practice=table.get("practice", 2),
        traps=table.get("traps", scale.traps_with_gold if gold else None),
        per_listener=table.get("per_listener"),
        gold=gold,
        listener_questions=_read_listener_questions(table.get("listener_questions", {})),
        words=_read_wording(table.get("words", {}), scale, study_folder),
        **{key: table[key] for key in _VERBATIM_KEYS if key in table},
    )


def webmushra_consent(design: Design) -> str:
    """Return the consent text for a webMUSHRA export.

    The default text speaks of cookies, links and addresses, which is true only of our own server.
    """
    is_default = design.consent in (_CONSENT + _COOKIE_NOTICE, _CONSENT + _LINK_ID_NOTICE)
    return _CONSENT + _WEBMUSHRA_NOTICE if is_default else design.consent


def _check_recruiting(table: Mapping[str, Any]) -> None:
    """Check the keys for crowdsourcing sites: the id's parameter, the completion code and the URLs."""
    if not re.fullmatch(r"[\w.-]+", parameter := table.get("listener_parameter", "id"), re.ASCII):
        raise InputError(f'listener_parameter = {parameter!r}: give only its name, such as "PROLIFIC_PID"')
    if not is_text(table.get("completion_code", "none")):
        raise InputError("completion_code is empty; remove it, and each listener gets a code of their own")
    placeholders = {"{code}", "{id}"} if "listener_parameter" in table else {"{code}"}
    for key in "completion_url", "screenout_url":
        if key in table and not re.fullmatch(r"(?i)https?://[^\s/?#]+\S*", table[key]):
            raise InputError(f"{key} = {table[key]!r:.60}: give an address that starts with https://")
        allowed = placeholders if key == "completion_url" else placeholders - {"{code}"}
        if unfilled := set(re.findall(r"\{[^{}]*\}", table.get(key, ""))) - allowed:
            raise InputError(
                f"{key}: nothing fills {min(unfilled)}; "
                "use {id} with a listener_parameter, or {code} in completion_url"
            )


def _read_questions(given: str | list[Any] | dict[str, Any]) -> dict[str, str]:
    """Return each question's wording by its name. Unnamed questions become q1, q2 and so on."""
    if isinstance(given, str):
        given = [given]
    if not isinstance(given, dict):
        given = {f"q{number}": text for number, text in enumerate(given, 1)}
    if not given or not all(map(is_text, given.values())):
        raise InputError("questions: give the wording of each as text in quotes")
    _refuse_misplaced(given, "questions", {*_VERBATIM_KEYS})
    return {normalise_name(name): " ".join(text.split()) for name, text in given.items()}


def _read_listener_questions(given: Mapping[str, Any]) -> dict[str, ListenerQuestion]:
    """Read the questions that listeners answer about themselves."""
    if len(given) > MAX_LISTENER_QUESTIONS:
        raise InputError(f"listener_questions: give {MAX_LISTENER_QUESTIONS} or fewer")
    _refuse_misplaced(given, "listener_questions", {*DESIGN_KEYS, "sentences"})
    questions = {}
    for name, entry in given.items():
        with errors_at(f"listener question {name!r}"):
            if not re.fullmatch(r"[A-Za-z][\w-]*", name, re.ASCII):
                raise InputError("its name heads a column; use letters, digits and _")
            entry = entry if isinstance(entry, dict) else {"question": entry}
            entry = check_table(entry, {"question": str, "choices": list, "required": bool})
            if not all(map(is_text, [entry.get("question"), *entry.get("choices", [])])):
                raise InputError('write it as { question = "…", choices = ["…", "…"] }')
            choices = [" ".join(choice.split()) for choice in entry.get("choices", [])]
            questions[name] = ListenerQuestion(entry["question"], choices, entry.get("required", False))
    return questions


def _refuse_misplaced(given: Mapping[str, Any], heading: str, keys: set[str]) -> None:
    """Refuse any of the top-level `keys` that is inside the table `heading`.

    In TOML, a key that is written below a table's heading falls into that table.
    """
    if misplaced := with_underscores(given).keys() & keys:
        raise InputError(f"[{heading}]: {min(misplaced)} belongs to the whole study; move it to the top")


def _read_wording(given: str | Mapping[str, Any], scale: Scale, study_folder: Path) -> dict[str, Any]:
    """Read the page's wording from a table or from the file that is named, and fill its gaps in English."""
    place = resolve_path(study_folder, given) if isinstance(given, str) else "[words]"
    text = read_text(place) if isinstance(given, str) else ""
    with errors_at(place):
        words = with_underscores(parse_toml(text) if isinstance(given, str) else given)
        check_wording(words, scale)
    return complete_wording(words, scale)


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
_SAY: dict[str, Any] = {
    name: (int, float) if o.kind is float else o.kind for name, o in options_for(Use.SAY).items()
}
_SAY |= {"rate": (str, int, float), "volume": (str, int, float), "lexicon": (str, dict), "skip": (str, list)}
VOICE_FILE = re.compile(r"(?i)(?P<path>.*\.(?:onnx|bin))(?:\+|$)")  # a Piper speaker may follow


@dataclass(frozen=True)
class StudyFile:
    """What a study file asks for, checked and with its paths resolved."""

    path: Path
    design: Design
    lines: list[Prompt]  # the sentences; empty if the recordings supply them
    sources: dict[str, dict[str, Any]]  # by system: `folder`, or the arguments of a Synthesiser
    swap: dict[str, Any] | None  # the arguments of `swap_groups`
    gold_folder: Path | None  # plainly worse versions, in place of those that we would make


def read_study_file(
    path: PathLike, *, voice: PathLike | None = None, corpus: PathLike | None = None, to_render: bool = True
) -> StudyFile:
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
    return StudyFile(Path(path), design, lines, sources, swap, gold_folder)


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
    chosen = {key: value for key, value in (defaults | own).items() if key in ("engine", "engine_voice")}
    engine = ENGINES[SynthesisConfig(**chosen).engine]  # an engine voice's name is enough to choose it
    options, engine_options = defaults["options"], option_names(engine.Options)
    if "like" in own:  # recordings stand in for the model and the rhythm that the others share
        defaults = {key: value for key, value in defaults.items() if key not in ("model", "rhythm")}
        options = {key: value for key, value in options.items() if key in engine_options}
    # A neural engine must make the sound of its own contour in the same way as that of a model's.
    alike = {key: value for key, value in (("vocode", "on"), ("effort", "off")) if key in engine_options}
    return defaults | own | {"options": alike | options | own["options"]}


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
    flags = set(_SAY)
    if re.fullmatch(
        r"[\d.e-]+", str(table.get("pitch"))
    ):  # with no unit, it is the weight of CHATR's pitch cost
        flags.remove("pitch")
    settings = check_table({key: value for key, value in table.items() if key in flags}, _SAY)
    options = settings.get("options", {}) | {key: value for key, value in table.items() if key not in flags}
    settings["options"] = {
        key: ",".join(map(str, value)) if isinstance(value, list) else str(value)
        for key, value in options.items()
    }
    if "voice" in settings:
        folder = resolve_path(study_folder, settings["voice"])
        if re.search(r"[/\\]", settings["voice"]) or (folder / "voice.json").is_file():
            settings["voice"] = str(folder.absolute())
    paths = [key for key in ("like", "lexicon") if isinstance(settings.get(key), str)]
    paths += [key for key in ("engine_voice", "dialogue_voice") if VOICE_FILE.match(settings.get(key, ""))]
    for key in paths:
        settings[key] = str(resolve_path(study_folder, settings[key]).absolute())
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
