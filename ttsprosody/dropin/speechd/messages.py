"""A client's message and settings, in the terms of the eSpeak drop-in."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape, unescape
from typing import Self

from ttsprosody.dropin import capitals, naming
from ttsprosody.dropin.controls import SLOWEST, SPEED, Controls
from ttsprosody.dropin.reading import Input
from ttsprosody.dropin.speechd import voices

_SOME = "@#$%^&*_|"
_PUNCTUATION = {"some": _SOME, "most": _SOME + '(){}[]<>;:"', "all": ""}
_CAPITALS = {"spell": capitals.WORD, "icon": capitals.CLICK}
_KEYS = {"kp": "keypad", "next": "page down", "prior": "page up"}
# Resuming plain text from its beginning, the server takes its own opening tag for more text.
_RESUMED = re.compile(r"\A<speak>(?:&(?:amp;)*lt;speak&(?:amp;)*gt;)++(?!\s*</speak>|.*lt;/speak)", re.DOTALL)
_WORDS = re.compile(r"<say-as\b.*?</say-as>|<[^<>]*+>|(?P<word>[^\s<]++)", re.DOTALL)


@dataclass(frozen=True)
class Message:
    kind: str  # the command that brought it: SPEAK, CHAR, KEY or SOUND_ICON
    text: str
    voice: str
    controls: Controls
    source: Input
    spelled: bool

    @classmethod
    def of(cls, kind: str, text: str, settings: Mapping[str, str], max_rate: int) -> Self:
        def level(name: str, default: int = 0) -> int:
            given = re.fullmatch(r"[-+]?[0-9]{1,9}", settings.get(name, ""))
            return min(max(int(given[0]), -100), 100) if given else default

        rate = level("rate")
        controls = Controls(
            speed=SPEED + int(rate * (SPEED - SLOWEST if rate < 0 else max_rate - SPEED) / 100),
            pitch=(level("pitch") + 100) // 2,
            pitch_range=(level("pitch_range") + 100) // 2,
            amplitude=level("volume") + 100,
        )
        source = Input(
            markup=True,
            punctuation=_PUNCTUATION.get(settings.get("punctuation_mode", "")),
            capitals=_CAPITALS.get(settings.get("cap_let_recogn", ""), 0),
        )
        voice = voices.choose(*(settings.get(name, "") for name in ("synthesis_voice", "language", "voice")))
        text = _RESUMED.sub("<speak>", text)
        return cls(kind, text, voice, controls, source, settings.get("spelling_mode") == "on")

    @property
    def markup(self) -> str:
        if self.kind == "CHAR":
            return _character(self.text, self.voice)
        if self.kind == "KEY":
            return " ".join(_key(key, self.voice) for key in re.split(r"(?<=[^_])_(?=.)", self.text))
        if self.kind == "SOUND_ICON":
            return _as_text(re.sub("[-_]", " ", self.text))
        if self.spelled:
            return _WORDS.sub(lambda m: _spelled(unescape(m[0])) if m["word"] else m[0], self.text)
        return _without_phonemes(self.text)

    @property
    def bare_markup(self) -> str:
        """Its words and marks alone, for when the rest cannot be obeyed."""
        parts = re.split(r'(<mark name="[\w:.-]*+"/>)|<[A-Za-z?!/][^<>]*+>', self.text)
        return " ".join(part if i % 2 else _as_text(unescape(part)) for i, part in enumerate(parts) if part)


def _character(name: str, voice: str) -> str:
    is_symbol = len(name) == 1 and not name.isascii() and unicodedata.category(name).startswith("S")
    if is_symbol and naming.spoken(name, voice):  # spelled, "red heart" would be "red red"
        return name
    return _spelled(" " if name == "space" else name)


def _spelled(text: str) -> str:
    return f'<say-as interpret-as="tts:char">{"".join(f"&#x{ord(c):02x};" for c in text)}</say-as>'


def _key(name: str, voice: str) -> str:
    """A character, or a name such as `shift`, `kp-enter`, `kp--` or `double-quote`."""
    words = re.split(r"(?<=\w)-(?=.)", name, maxsplit=1)
    return " ".join(_character(w, voice) if len(w) == 1 else _as_text(_KEYS.get(w, w)) for w in words)


def _as_text(text: str) -> str:
    return _without_phonemes(escape(re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text), quote=False))


def _without_phonemes(markup: str) -> str:
    """Double brackets are common in code and wikis, and eSpeak would read what they hold as phonemes."""
    return re.sub(r"(?<=\[)(?<!CDATA\[)\[", "&#91;", markup)
