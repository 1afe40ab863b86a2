"""What eSpeak says for signs, capitals and its own `say-as` types. It is asked, so any language will do."""

import re
from functools import lru_cache

from ttsprosody.engines.espeak.library import Notation, session

_SWITCH = re.compile(r"\(([a-z][\w-]*)\)")  # to another language's phonemes
_APART = Notation(separator="|")  # or t and S would be read back as tS


def sign_name(sign: str, voice: str, *, ends_clause: bool) -> tuple[str, ...]:
    """Mnemonics, a word each. A dot has another name at the end of a sentence."""
    if sign == "." and not ends_clause:
        return spoken('<say-as interpret-as="tts:char">.</say-as>', voice)
    if sign == ".":
        return _traced("[[a]] . ", voice, False, "")[1:]
    return _traced(f" {sign} ", voice, False, "")


def capital_word(voice: str) -> tuple[str, ...]:
    """Nothing, in a language that has no such word."""
    return spoken(with_capitals_named("A"), voice)[: -len(spoken("A", voice)) or None]


def with_capitals_named(markup: str) -> str:
    return f'<tts:style field="capital_letters" mode="spelling">{markup}'


def spoken(markup: str, voice: str) -> tuple[str, ...]:
    return _traced(markup, voice, True, None)


@lru_cache(maxsize=1024)
def _traced(text: str, voice: str, markup: bool, punctuation: str | None) -> tuple[str, ...]:
    with session(voice, quick=True) as espeak:
        trace = espeak.trace(text, _APART, markup=markup, punctuation=punctuation)
    switches = _SWITCH.findall(trace)
    words, language, own = [], "", switches[-1] if switches else ""
    for word in trace.split():
        # Each word stands alone, so one in a borrowed language must switch there and back.
        before, language = language, [language, *_SWITCH.findall(word)][-1]
        if _SWITCH.sub("", word).strip("|_:!"):
            whole = (
                f"({before})" * (before not in ("", own)) + word + f"({own})" * (language not in ("", own))
            )
            words.append(" ".join(part.strip("|") for part in _SWITCH.sub(r" _^_\1 ", whole).split()))
    return tuple(words)
