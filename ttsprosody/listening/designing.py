"""The keys of a study file that say what listeners are asked, and how they come and go."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ttsprosody.core.errors import InputError, unknown
from ttsprosody.core.files import read_text
from ttsprosody.listening.keys import blaming, checked, located, parse_toml, plain_name, underscored
from ttsprosody.listening.scales import SCALES, Scale
from ttsprosody.listening.study import Design, ListenerQuestion
from ttsprosody.listening.words import check_words, completed, is_text

MOST_LISTENER_QUESTIONS = 20
_CONSENT = (
    "Taking part is voluntary, and you may stop at any time by closing this page. Your answers and the "
    "times at which you give them are stored. "
)
_BY_COOKIE = "Your name and network address are not. One cookie keeps your place in the test."
_BY_ID = "So is the id in your link, which keeps your place in the test. Your network address is not."
_IN_WEBMUSHRA = "So is the id that you give at the end."

_AS_WRITTEN = {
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
    **_AS_WRITTEN,
}


def read_design(table: Mapping[str, Any], systems: list[str], home: Path) -> Design:
    name, baseline = table.get("scale", "ccr").strip().lower(), table.get("baseline")
    if name not in SCALES:
        raise unknown("scale", name, SCALES)
    if baseline is not None and (baseline := baseline and plain_name(baseline)) not in systems:
        raise unknown("baseline", baseline, systems)
    _check_recruiting(table)
    scale = SCALES[name]
    gold = table.get("gold", 0 if table.get("traps") == 0 else scale.gold)
    return Design(
        title=" ".join(table.get("title", "").split()) or "Listening test",
        consent=table.get("consent", _CONSENT + (_BY_ID if "listener_parameter" in table else _BY_COOKIE)),
        scale_name=name,
        questions=_questions(table.get("questions", {"intonation": scale.question})),
        systems=systems,
        baseline=baseline,
        seed=table.get("seed", 0),
        practice=table.get("practice", 2),
        traps=table.get("traps", scale.traps_with_gold if gold else None),
        per_listener=table.get("per_listener"),
        gold=gold,
        listener_questions=_listener_questions(table.get("listener_questions", {})),
        words=_words(table.get("words", {}), scale, home),
        **{key: table[key] for key in _AS_WRITTEN if key in table},
    )


def webmushra_consent(design: Design) -> str:
    """What our own text says of cookies, links and addresses is true only of our server."""
    ours = design.consent in (_CONSENT + _BY_COOKIE, _CONSENT + _BY_ID)
    return _CONSENT + _IN_WEBMUSHRA if ours else design.consent


def _check_recruiting(table: Mapping[str, Any]) -> None:
    if not re.fullmatch(r"[\w.-]+", parameter := table.get("listener_parameter", "id"), re.ASCII):
        raise InputError(f'listener_parameter = {parameter!r}: give only its name, such as "PROLIFIC_PID"')
    if not is_text(table.get("completion_code", "none")):
        raise InputError("completion_code is empty; remove it, and each listener gets a code of their own")
    blanks = {"{code}", "{id}"} if "listener_parameter" in table else {"{code}"}
    for key in "completion_url", "screenout_url":
        if key in table and not re.fullmatch(r"(?i)https?://[^\s/?#]+\S*", table[key]):
            raise InputError(f"{key} = {table[key]!r:.60}: give an address that starts with https://")
        allowed = blanks if key == "completion_url" else blanks - {"{code}"}
        if strange := set(re.findall(r"\{[^{}]*\}", table.get(key, ""))) - allowed:
            raise InputError(
                f"{key}: nothing fills {min(strange)}; "
                "use {id} with a listener_parameter, or {code} in completion_url"
            )


def _questions(given: str | list[Any] | dict[str, Any]) -> dict[str, str]:
    if not isinstance(given, dict):
        given = {f"q{n}": text for n, text in enumerate([given] if isinstance(given, str) else given, 1)}
    if not given or not all(map(is_text, given.values())):
        raise InputError("questions: give the wording of each as text in quotes")
    _refuse_misplaced(given, "questions", {*_AS_WRITTEN})
    return {plain_name(name): " ".join(text.split()) for name, text in given.items()}


def _listener_questions(given: Mapping[str, Any]) -> dict[str, ListenerQuestion]:
    if len(given) > MOST_LISTENER_QUESTIONS:
        raise InputError(f"listener_questions: give {MOST_LISTENER_QUESTIONS} or fewer")
    _refuse_misplaced(given, "listener_questions", {*DESIGN_KEYS, "sentences"})
    questions = {}
    for name, entry in given.items():
        with blaming(f"listener question {name!r}"):
            if not re.fullmatch(r"[A-Za-z][\w-]*", name, re.ASCII):
                raise InputError("its name heads a column; use letters, digits and _")
            entry = entry if isinstance(entry, dict) else {"question": entry}
            entry = checked(entry, {"question": str, "choices": list, "required": bool})
            if not all(map(is_text, [entry.get("question"), *entry.get("choices", [])])):
                raise InputError('write it as { question = "…", choices = ["…", "…"] }')
            choices = [" ".join(choice.split()) for choice in entry.get("choices", [])]
            questions[name] = ListenerQuestion(entry["question"], choices, entry.get("required", False))
    return questions


def _refuse_misplaced(given: Mapping[str, Any], heading: str, keys: set[str]) -> None:
    """In TOML, a key that is written below a table's heading falls into that table."""
    if misplaced := underscored(given).keys() & keys:
        raise InputError(f"[{heading}]: {min(misplaced)} belongs to the whole study; move it to the top")


def _words(given: str | Mapping[str, Any], scale: Scale, home: Path) -> dict[str, Any]:
    place = located(home, given) if isinstance(given, str) else "[words]"
    text = read_text(place) if isinstance(given, str) else ""
    with blaming(place):
        words = underscored(parse_toml(text) if isinstance(given, str) else given)
        check_words(words, scale)
    return completed(words, scale)
