"""Ask eSpeak what it calls symbols, capitals and its own `say-as` types, in any of its languages."""

import re
from functools import lru_cache

from ttsprosody.engines.espeak.library import PhonemeNotation, session

_LANGUAGE_SWITCH = re.compile(r"\(([a-z][\w-]*)\)")  # such as "(en)"
_SEPARATED = PhonemeNotation(separator="|")  # or t and S would be read back as tS


def symbol_name(sign: str, voice: str, *, ends_clause: bool) -> tuple[str, ...]:
    """Return the mnemonics of each word in a symbol's name.

    A dot has another name at the end of a clause.
    """
    if sign == "." and not ends_clause:
        return spoken_mnemonics('<say-as interpret-as="tts:char">.</say-as>', voice)
    if sign == ".":
        return _trace_words("[[a]] . ", voice, markup=False, punctuation="")[1:]
    return _trace_words(f" {sign} ", voice, markup=False, punctuation="")


def capital_word(voice: str) -> tuple[str, ...]:
    """Return the mnemonics of the word for "capital", or nothing if the language has none."""
    return spoken_mnemonics(with_capitals_named("A"), voice)[: -len(spoken_mnemonics("A", voice)) or None]


def with_capitals_named(markup: str) -> str:
    """Prefix markup with the tag that makes eSpeak say "capital" before each capital."""
    return f'<tts:style field="capital_letters" mode="spelling">{markup}'


def spoken_mnemonics(markup: str, voice: str) -> tuple[str, ...]:
    """Return the mnemonics of each word that eSpeak says for some markup."""
    return _trace_words(markup, voice, markup=True, punctuation=None)


@lru_cache(maxsize=1024)
def _trace_words(text: str, voice: str, markup: bool, punctuation: str | None) -> tuple[str, ...]:
    """Trace a text with eSpeak, and return each word's mnemonics in a form that it can read back."""
    with session(voice, quick=True) as espeak:
        trace = espeak.trace(text, _SEPARATED, markup=markup, punctuation=punctuation)
    switches = _LANGUAGE_SWITCH.findall(trace)
    words, language, own_language = [], "", switches[-1] if switches else ""
    for word in trace.split():
        # Each word stands alone, so one in a borrowed language must switch there and back.
        previous, language = language, [language, *_LANGUAGE_SWITCH.findall(word)][-1]
        if _LANGUAGE_SWITCH.sub("", word).strip("|_:!"):
            switched = word
            if previous not in ("", own_language):
                switched = f"({previous}){switched}"
            if language not in ("", own_language):
                switched = f"{switched}({own_language})"
            words.append(
                " ".join(part.strip("|") for part in _LANGUAGE_SWITCH.sub(r" _^_\1 ", switched).split())
            )
    return tuple(words)
