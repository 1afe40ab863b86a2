"""Turn a client's message and settings into SSML, with the voice and the controls to speak it with."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape, unescape
from typing import Self

from ttsprosody.dropin import capitals
from ttsprosody.dropin.prosody_flags import SLOWEST, SPEED, ProsodyFlags
from ttsprosody.dropin.speechd import voices
from ttsprosody.dropin.symbol_names import spoken_mnemonics
from ttsprosody.dropin.text_input import TextInput

_SOME_PUNCTUATION = "@#$%^&*_|"
_PUNCTUATION = {"some": _SOME_PUNCTUATION, "most": _SOME_PUNCTUATION + '(){}[]<>;:"', "all": ""}
_CAPITALS = {"spell": capitals.WORD, "icon": capitals.CLICK}
_KEY_NAMES = {"kp": "keypad", "next": "page down", "prior": "page up"}
# Resuming plain text from its beginning, the server takes its own opening tag for more text.
_RESUMED = re.compile(r"\A<speak>(?:&(?:amp;)*lt;speak&(?:amp;)*gt;)++(?!\s*</speak>|.*lt;/speak)", re.DOTALL)
_ONE_CHARACTER = re.compile(r"(?:<[^<>]*+>|\s)*+(?:&#?\w++;|\S)(?:<[^<>]*+>|\s)*+")
_WORDS = re.compile(r"<say-as\b.*?</say-as>|<[^<>]*+>|(?P<word>[^\s<]++)", re.DOTALL)


@dataclass(frozen=True)
class Message:
    """One message from a client, with the voice and controls that were in force for it."""

    kind: str  # the command that brought it: SPEAK, CHAR, KEY or SOUND_ICON
    text: str
    voice: str  # eSpeak's, which also names the symbols for a neural voice
    controls: ProsodyFlags
    source: TextInput
    spelled: bool
    neural_voice: str | None = None

    @classmethod
    def of(
        cls,
        kind: str,
        text: str,
        settings: Mapping[str, str],
        max_rate: int,
        neural_voices: Sequence[str] = (),
    ) -> Self:
        """Build a message from Speech Dispatcher's settings.

        `max_rate` is the speed in words a minute at a client's rate of 100. `neural_voices` speak
        their languages unless the client names a voice.
        """

        def level(name: str, default: int = 0) -> int:
            """Read a numeric setting, clamped to Speech Dispatcher's scale of -100 to 100."""
            given = re.fullmatch(r"[-+]?[0-9]{1,9}", settings.get(name, ""))
            return min(max(int(given[0]), -100), 100) if given else default

        rate = level("rate")
        controls = ProsodyFlags(
            speed=SPEED + int(rate * (SPEED - SLOWEST if rate < 0 else max_rate - SPEED) / 100),
            pitch=(level("pitch") + 100) // 2,
            pitch_range=(level("pitch_range") + 100) // 2,
            amplitude=level("volume") + 100,
        )
        source = TextInput(
            markup=True,
            punctuation=_PUNCTUATION.get(settings.get("punctuation_mode", "")),
            capitals=_CAPITALS.get(settings.get("cap_let_recogn", ""), 0),
        )
        name, language, voice_type = (settings.get(n, "") for n in ("synthesis_voice", "language", "voice"))
        if neural := voices.choose_neural_voice(name, language, neural_voices):
            name, language = "", neural.language
            voice_type = f"{neural.gender}1" if neural.gender else voice_type
        voice = voices.choose_voice(name, language, voice_type)
        text = _RESUMED.sub("<speak>", text)
        spelled = settings.get("spelling_mode") == "on"
        # A neural voice is too slow for typing, and unclear on a letter alone.
        is_prose = kind == "SPEAK" and not spelled and not _ONE_CHARACTER.fullmatch(text)
        return cls(kind, text, voice, controls, source, spelled, neural.name if neural and is_prose else None)

    @property
    def markup(self) -> str:
        """The SSML that says the message."""
        if self.kind == "CHAR":
            return _character_markup(self.text, self.voice)
        if self.kind == "KEY":
            return " ".join(_key_markup(key, self.voice) for key in re.split(r"(?<=[^_])_(?=.)", self.text))
        if self.kind == "SOUND_ICON":
            return _escape_text(re.sub("[-_]", " ", self.text))
        if self.spelled:
            return _WORDS.sub(lambda m: _spelling_markup(unescape(m[0])) if m["word"] else m[0], self.text)
        return _escape_brackets(self.text)

    @property
    def bare_markup(self) -> str:
        """The message's words and marks alone, for when its other markup cannot be read."""
        parts = re.split(r'(<mark name="[\w:.-]*+"/>)|<[A-Za-z?!/][^<>]*+>', self.text)
        return " ".join(
            part if i % 2 else _escape_text(unescape(part)) for i, part in enumerate(parts) if part
        )


def _character_markup(name: str, voice: str) -> str:
    """Return the markup that says one character by name."""
    is_symbol = len(name) == 1 and not name.isascii() and unicodedata.category(name).startswith("S")
    if is_symbol and spoken_mnemonics(name, voice):  # spelled, "red heart" would be "red red"
        return name
    return _spelling_markup(" " if name == "space" else name)


def _spelling_markup(text: str) -> str:
    """Return the markup that spells a text character by character."""
    return f'<say-as interpret-as="tts:char">{"".join(f"&#x{ord(c):02x};" for c in text)}</say-as>'


def _key_markup(name: str, voice: str) -> str:
    """Return the markup for a key: a character, or a name such as `shift`, `kp--` or `double-quote`."""
    words = re.split(r"(?<=\w)-(?=.)", name, maxsplit=1)
    return " ".join(
        _character_markup(w, voice) if len(w) == 1 else _escape_text(_KEY_NAMES.get(w, w)) for w in words
    )


def _escape_text(text: str) -> str:
    """Escape plain text for SSML, replacing the characters that XML forbids."""
    return _escape_brackets(escape(re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text), quote=False))


def _escape_brackets(markup: str) -> str:
    """Escape `[[`, which is common in code and wikis but starts phoneme input in eSpeak."""
    return re.sub(r"(?<=\[)(?<!CDATA\[)\[", "&#91;", markup)
