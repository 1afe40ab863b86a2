"""Read the keys of a study file that say what listeners are asked, and how they are recruited."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ttsprosody.core.errors import InputError, unknown
from ttsprosody.core.files import read_text
from ttsprosody.listening.keys import (
    check_table,
    errors_at,
    normalise_name,
    parse_toml,
    resolve_path,
    with_underscores,
)
from ttsprosody.listening.scales import SCALES, Scale
from ttsprosody.listening.study import Design, ListenerQuestion
from ttsprosody.listening.words import check_wording, complete_wording, is_text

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
        raise unknown("scale", scale_name, SCALES)
    if baseline:
        baseline = normalise_name(baseline)
    if baseline is not None and baseline not in systems:
        raise unknown("baseline", baseline, systems)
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
