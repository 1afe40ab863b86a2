"""Turn a client's message and settings into blocks of audio, with the index marks between them."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from html import escape, unescape
from os.path import isfile
from typing import Self, TypeAlias

import numpy as np

from ttsprosody.audio.sound import pcm, read_sound, resample
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.script import Sentence
from ttsprosody.core.units import Floats
from ttsprosody.dropin import capitals
from ttsprosody.dropin.capitals import CLICK_MARK, with_clicks
from ttsprosody.dropin.prosody_flags import SLOWEST, SPEED, ProsodyFlags
from ttsprosody.dropin.speechd import voices
from ttsprosody.dropin.speechd.configuration import Configuration
from ttsprosody.dropin.symbol_names import spoken_mnemonics
from ttsprosody.dropin.text_input import TextInput
from ttsprosody.engines.espeak.library import RATE
from ttsprosody.shaping.timing import LEAD_IN
from ttsprosody.synthesis.speech import Speech
from ttsprosody.synthesis.synthesiser import Synthesiser

_SOME_PUNCTUATION = "@#$%^&*_|"
_PUNCTUATION = {"some": _SOME_PUNCTUATION, "most": _SOME_PUNCTUATION + '(){}[]<>;:"', "all": ""}
_CAPITALS = {"spell": capitals.WORD, "icon": capitals.CLICK}
_KEY_NAMES = {"kp": "keypad", "next": "page down", "prior": "page up"}
# Resuming plain text from its beginning, the server takes its own opening tag for more text.
_RESUMED = re.compile(r"\A<speak>(?:&(?:amp;)*lt;speak&(?:amp;)*gt;)++(?!\s*</speak>|.*lt;/speak)", re.DOTALL)
_WORDS = re.compile(r"<say-as\b.*?</say-as>|<[^<>]*+>|(?P<word>[^\s<]++)", re.DOTALL)


@dataclass(frozen=True)
class Message:
    """One message from a client, with the voice and controls that were in force for it."""

    kind: str  # the command that brought it: SPEAK, CHAR, KEY or SOUND_ICON
    text: str
    voice: str
    controls: ProsodyFlags
    source: TextInput
    spelled: bool

    @classmethod
    def of(cls, kind: str, text: str, settings: Mapping[str, str], max_rate: int) -> Self:
        """Build a message from Speech Dispatcher's settings.

        `max_rate` is the speed in words a minute at a client's rate of 100.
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
        voice = voices.choose_voice(
            *(settings.get(name, "") for name in ("synthesis_voice", "language", "voice"))
        )
        text = _RESUMED.sub("<speak>", text)
        return cls(kind, text, voice, controls, source, settings.get("spelling_mode") == "on")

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


BLOCK_SIZE = 2048  # samples; the server plays nothing of a block until it has read it all
# The prefix of the server's own marks. It puts one after each sentence, and pauses and resumes only at those.
SERVER_MARK = "__spd_"

Cue: TypeAlias = bytes | str  # 16-bit samples, or the name of a mark


def render_message(message: Message, configuration: Configuration) -> Iterator[Sequence[Cue]]:
    """Yield a message's blocks of audio and index marks in the order of playing, a sentence at a time."""
    icon = configuration.sound_icons / message.text
    if message.kind == "SOUND_ICON" and "/" not in message.text and isfile(icon):  # noqa: PTH113
        yield list(_pcm_blocks(resample(*read_sound(icon), RATE) * min(message.controls.amplitude / 100, 1)))
    elif message.kind in ("CHAR", "KEY") and len(message.text) < 30:
        yield _cached_key_echo(message, configuration)
    else:
        yield from _synthesise(message, configuration)


@lru_cache(maxsize=200)
def _cached_key_echo(message: Message, configuration: Configuration) -> tuple[Cue, ...]:
    """Synthesise a character or a key and cache the result, since typing repeats a few keys."""
    return tuple(cue for cues in _synthesise(message, configuration) for cue in cues)


@lru_cache(maxsize=16)
def _synthesiser(voice: str, configuration: Configuration) -> Synthesiser:
    """Return the cached synthesiser for an eSpeak voice."""
    return Synthesiser(rhythm="engine", engine_voice=voice, **configuration.choices)


def _synthesise(message: Message, configuration: Configuration) -> Iterator[list[Cue]]:
    """Synthesise a message, and yield each sentence's audio split at each mark and word."""
    synthesiser = _synthesiser(message.voice, configuration)
    script = message.controls.apply(_parse_message(message, synthesiser.language))
    resume_at = f"{SERVER_MARK}-1"  # the beginning
    for count, speech in enumerate(synthesiser.perform(script)):
        samples = with_clicks(speech, message.controls.volume)
        done = 0 if count else _lead_in(samples)
        cues: list[Cue] = []
        for at, name in _mark_positions(speech):
            cues += _pcm_blocks(samples[done:at])
            done = max(done, at)
            resume_at = name if name and name.startswith(SERVER_MARK) else resume_at
            # Repeating the server's last mark before each word lets it pause there, not a sentence later.
            cues.append(resume_at if name is None else name)
        yield [*cues, *_pcm_blocks(samples[done:])]


def _parse_message(message: Message, language: str) -> Iterator[Sentence]:
    """Parse a message, falling back to its bare words if the markup is bad."""
    try:
        return message.source.script(message.markup, message.voice, language, message.controls)
    except InputError as error:
        log.warning(f"{error}; the message is spoken without its markup")
        return message.source.script(message.bare_markup, message.voice, language, message.controls)


def _lead_in(samples: Floats) -> int:
    """Count the silent samples that our speech begins with, which are skipped to cut latency."""
    return int(np.append(samples[: round(LEAD_IN * RATE)], 1).nonzero()[0][0])


def _mark_positions(speech: Speech) -> list[tuple[int, str | None]]:
    """List in order the sample and name of each mark, and of each word but the first, named None."""
    marks = [(time, name) for name, time in speech.marks if name != CLICK_MARK.name]
    places = sorted([*marks, *((word.start, None) for word in speech.words[1:])], key=lambda place: place[0])
    return [(round(time * RATE), name) for time, name in places]


def _pcm_blocks(samples: Floats) -> Iterator[bytes]:
    """Split samples into blocks of 16-bit PCM."""
    return (pcm(samples[start : start + BLOCK_SIZE]) for start in range(0, len(samples), BLOCK_SIZE))
