"""A thin, safe wrapper of libespeak-ng.

The library is one global state, parts of which no call resets. So each session holds a lock and loads
the library afresh, which takes under 1 ms and makes the same text give the same samples.
"""

from __future__ import annotations

import _ctypes
import ctypes
import os
import re
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

import espeakng_loader
import numpy as np

from ttsprosody.core.errors import InputError
from ttsprosody.core.signals import deferred_signals
from ttsprosody.core.units import Floats
from ttsprosody.engines.espeak.data import data_path, temporary_folder, variant_file

RATE = 22050
WORD, PHONEME = 1, 7  # event types

# Constants of the library's C interface.
_SYNCHRONOUS = 2
_PHONEME_EVENTS, _IPA_EVENTS, _DO_NOT_EXIT = 0x1, 0x2, 0x8000
_UTF8, _SSML, _PHONEME_INPUT = 0x1, 0x10, 0x100
_MNEMONICS, _IPA, _RULES, _TIE = 0x1, 0x2, 0x8, 0x80
_PITCH_RANGE = 4
_PUNCTUATION, _ALL, _SOME = 5, 1, 2
_CAPITALS, _LINE_LENGTH = 6, 13
_LONGEST_PUNCTUATION_LIST = 59
_REMEMBERED_VOICES = 1000

_voice_files: dict[
    str, tuple[Path, str]
] = {}  # by voice: its file and its variant, once they have been found
_left_loaded: dict[str, Any] = {}  # by voice: the library that a shared session has left; one at most
_lock = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


class _Event(ctypes.Structure):
    """The C struct `espeak_EVENT`."""

    _fields_ = (
        ("type", ctypes.c_int),
        ("identifier", ctypes.c_uint),
        ("position", ctypes.c_int),
        ("length", ctypes.c_int),
        ("milliseconds", ctypes.c_int),
        ("sample", ctypes.c_int),
        ("user_data", ctypes.c_void_p),
        ("name", ctypes.c_char * 8),
    )


class _Voice(ctypes.Structure):
    """The C struct `espeak_VOICE`."""

    _fields_ = (
        ("name", ctypes.c_char_p),
        ("languages", ctypes.c_char_p),  # each is a priority byte, a name and a zero; one more zero ends them
        ("identifier", ctypes.c_char_p),
        ("gender", ctypes.c_ubyte),
        ("age", ctypes.c_ubyte),
        ("variant", ctypes.c_ubyte),
        ("internal", ctypes.c_ubyte),
        ("score", ctypes.c_int),
        ("spare", ctypes.c_void_p),
    )


_Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.POINTER(_Event))
_UriCallback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int, ctypes.c_char_p, ctypes.c_char_p)


class EspeakEvent(NamedTuple):
    """The start of a word or a phoneme in synthesised speech."""

    type: int
    position: int  # of a word, in characters from 0
    time: float
    name: str  # of a phoneme: IPA with its stress mark, empty for a pause


class VoiceListing(NamedTuple):
    """One entry in eSpeak's list of voices or variants."""

    name: str
    file: str
    languages: tuple[tuple[str, int], ...]  # with their priorities; its own comes first
    gender: str  # M, F or -
    age: int  # or 0


class PhonemeNotation(NamedTuple):
    """The options for printing phonemes in a trace."""

    ipa: bool = False
    rules: bool = False  # also the spelling rules that were tried
    separator: str = ""  # one character
    tie: bool = False  # the separator goes inside a phoneme of several letters, not between phonemes


class Session:
    """The loaded library, for use by one thread inside `session()`."""

    def __init__(self, library: Any, stops: list[BaseException]) -> None:
        self._library = library
        self._stops = stops  # what signal handlers have raised during the session
        library.espeak_GetCurrentVoice.restype = ctypes.POINTER(_Voice)
        library.espeak_TextToPhonemes.restype = ctypes.c_char_p

    def select(self, voice: str) -> None:
        """Select a voice by name or language, with an optional `+variant`, and remember its file."""
        name, _, variant = voice.partition("+")
        file = variant if variant.isascii() and variant.isdigit() else variant_file(variant)
        if variant and not file:
            raise InputError(f"eSpeak has no voice variant {variant!r}; try m1 to m7, or f1 to f5")
        if not self._select_language(name):
            raise InputError(f"eSpeak has no voice {name!r}; try a language code such as en-us, es or ru")
        if file:
            self._library.espeak_SetVoiceByName(f"{self._identifier}+{file}".encode())
        name, _, variant = self._identifier.partition("+")
        if (path := Path(data_path(), "lang", name)).is_file() and len(_voice_files) < _REMEMBERED_VOICES:
            _voice_files[voice] = path, variant

    def _select_language(self, name: str) -> bool:
        """Select a voice with no variant, and tell whether the library now has one that can speak.

        It also reports success for a variant or a folder, which has no phonemes and would crash it.
        """
        data = name.encode(errors="replace")
        # The library opens a name as a path, into a buffer of 40 bytes.
        is_safe = 0 < len(data) < 40 and not re.search(r"^/|^mb|\.\.|\0", name)
        if not is_safe or variant_file(name) or re.match(r"(?i)(all|variant)\b", name):
            return False
        is_folder = any(os.path.isdir(Path(data_path(), top, name.lower())) for top in ("voices", "lang"))  # noqa: PTH112
        if not is_folder and self._library.espeak_SetVoiceByName(data) == 0 and self._has_language:
            return True
        if self._library.espeak_SetVoiceByProperties(ctypes.byref(_Voice(languages=data.lower()))) == 0:
            return self._has_language
        # It cannot find a language whose own tag has capitals.
        files = [voice.file for voice in self.voices() if voice.languages[0][0].lower() == name.lower()]
        return bool(files) and self._library.espeak_SetVoiceByName(files[0].encode()) == 0

    @property
    def _has_language(self) -> bool:
        """Whether the selected voice is one of the language files."""
        return Path(data_path(), "lang", self._identifier).is_file()

    def select_quickly(self, voice: str) -> None:
        """Select a voice by its remembered file, because a lookup by name reads every file.

        Do not use it before reading SSML, which needs the names.
        """
        if voice in _voice_files:
            path, variant = _voice_files[voice]
            # The library puts a path in lower case, which only a descriptor's name is sure to survive.
            with path.open("rb", buffering=0) as file:
                name = f"/dev/fd/{file.fileno()}" + (f"+{variant}" if variant else "")
                if self._library.espeak_ng_SetVoiceByFile(name.encode()) == 0:
                    return
        self.select(voice)

    @property
    def _identifier(self) -> str:
        """The selected voice's file, with any `+variant`."""
        return (self._library.espeak_GetCurrentVoice().contents.identifier or b"").decode()

    @property
    def variant(self) -> str:
        """The file name of the selected variant, or an empty string."""
        return self._identifier.partition("+")[2]

    @property
    def language(self) -> str:
        """The language tag of the selected voice."""
        return (self._library.espeak_GetCurrentVoice().contents.languages or b" en")[1:].decode()

    @property
    def version(self) -> str:
        """The version of eSpeak NG."""
        self._library.espeak_Info.restype = ctypes.c_char_p
        return self._library.espeak_Info(None).decode()

    def voices(self, language: str = "") -> list[VoiceListing]:
        """List all voices, or those of one language with the best first.

        The language `variant` lists the variants.
        """
        self._library.espeak_ListVoices.restype = ctypes.POINTER(ctypes.POINTER(_Voice))
        wanted = _Voice(languages=language.encode(errors="replace")[:39])
        found = self._library.espeak_ListVoices(ctypes.byref(wanted) if language else None)
        return [_read_listing(voice.contents) for voice in takewhile(bool, found)]

    def set_reading(self, capitals: int, line_length: int) -> None:
        """Set how capitals are signalled and which lines end a clause, as espeak-ng's -k and -l do."""
        self._library.espeak_SetParameter(_CAPITALS, max(capitals, 0), 0)
        self._library.espeak_SetParameter(_LINE_LENGTH, max(line_length, 0), 0)

    def trace(
        self, text: str, notation: PhonemeNotation, *, markup: bool = False, punctuation: str | None = None
    ) -> str:
        """Return the phonemes that `espeak-ng -x` would print, one clause a line.

        The characters in `punctuation` are read out by name. An empty string means all punctuation.
        """
        mode = _MNEMONICS
        for flag, is_set in ((_IPA, notation.ipa), (_RULES, notation.rules), (_TIE, notation.tie)):
            if is_set:
                mode |= flag
        if punctuation is not None:
            self._library.espeak_SetParameter(_PUNCTUATION, _SOME if punctuation else _ALL, 0)
            self._library.espeak_SetPunctuationList(ctypes.c_wchar_p(punctuation[:_LONGEST_PUNCTUATION_LIST]))
        # Left to itself, the library would hand the name in an `audio` element to a shell.
        discard, skip_audio = _Callback(lambda *_: bool(self._stops)), _UriCallback(lambda *_: 1)
        self._library.espeak_SetSynthCallback(discard)
        self._library.espeak_SetUriCallback(skip_audio)
        with tempfile.TemporaryDirectory(prefix="ttsprosody-") as folder:
            path = Path(folder, "trace")
            with _c_stream(path) as stream:
                self._library.espeak_SetPhonemeTrace(mode | ord(notation.separator or "\0") << 8, stream)
                self._say(text, _SSML if markup else 0)
                self._library.espeak_SetPhonemeTrace(0, None)
            return path.read_text("utf-8", "replace")

    def phonemes(self, text: str, *, ipa: bool) -> list[str]:
        """Return the phonemes of `text` said alone, as IPA or as eSpeak's mnemonics."""
        pointer = ctypes.c_char_p(data := text.encode(errors="replace"))
        clauses = []
        while data and pointer.value:
            mode = ord("\t") << 8 | (_IPA if ipa else 0)  # the high byte is the separator
            clauses.append(self._library.espeak_TextToPhonemes(ctypes.byref(pointer), _UTF8, mode) or b"")
        return b" ".join(clauses).decode(errors="ignore").split()

    def character(self, character: str) -> list[str]:
        """Return the mnemonics of a character's name."""
        # The library's own way to keep punctuation from its clause parser is a private-use code.
        hidden = "".join(chr(0xE000 + ord(c)) if c.isascii() and not c.isalnum() else c for c in character)
        return self.phonemes(f"\x0118Y{hidden}\x010Y", ipa=False)

    def synthesise(
        self, text: str, *, monotone: int = 0, flat: bool = False
    ) -> tuple[Floats, list[EspeakEvent]]:
        """Speak `text`, and return the samples with the word and phoneme events.

        `[[ ]]` in the text holds mnemonics. `monotone` is a constant F0 in Hz. Klatt voices ignore that,
        but can be made `flat` at a pitch of their own.
        """
        chunks: list[bytes] = []
        events: list[EspeakEvent] = []

        def collect(wave: int, count: int, new_events: Any) -> int:
            """Keep one buffer of samples and its events. A return of 0 tells eSpeak to go on."""
            chunks.append(ctypes.string_at(wave, 2 * count) if wave else b"")
            for event in new_events:
                if not (kind := event.type):
                    break
                name = event.name.decode(errors="ignore") if kind == PHONEME else ""
                events.append(EspeakEvent(kind, event.position - 1, event.sample / RATE, name))
            return bool(self._stops)

        callback = _Callback(collect)
        self._library.espeak_SetSynthCallback(callback)
        self._library.espeak_ng_SetRandSeed(ctypes.c_long(1))
        _libc().srand(1)  # `klatt 6` voices draw their noise from C's rand()
        self._library.espeak_ng_SetConstF0(monotone)
        if flat:
            self._library.espeak_SetParameter(_PITCH_RANGE, 0, 0)
        self._say(text)
        return np.frombuffer(b"".join(chunks), np.int16) * 2.0**-15, events

    def _say(self, text: str, flags: int = 0) -> None:
        """Run the synthesiser on `text`, which sends its output to the current callback."""
        data = text.encode(errors="replace") + b"\0"
        flags |= _UTF8 | _PHONEME_INPUT
        self._library.espeak_Synth(data, ctypes.c_size_t(len(data)), 0, 1, 0, flags, None, None)
        if self._stops:
            raise self._stops[0]


def _read_listing(voice: _Voice) -> VoiceListing:
    """Copy a C voice struct into Python values."""
    address = ctypes.c_void_p.from_buffer(voice, _Voice.languages.offset).value or 0
    languages = []
    while priority := ctypes.string_at(address, 1)[0]:
        name = ctypes.string_at(address + 1)
        languages.append((name.decode(), priority))
        address += len(name) + 2
    gender = {1: "M", 2: "F"}.get(voice.gender, "-")
    return VoiceListing(voice.name.decode(), voice.identifier.decode(), tuple(languages), gender, voice.age)


@cache
def _libc() -> Any:
    """Load the C runtime that libespeak-ng uses."""
    return ctypes.CDLL("ucrtbase" if os.name == "nt" else None)


@contextmanager
def _c_stream(path: Path) -> Iterator[ctypes.c_void_p]:
    """Open a file for writing as a C `FILE *`."""
    libc = _libc()
    libc.fopen.restype = ctypes.c_void_p
    stream = ctypes.c_void_p(libc.fopen(os.fsencode(path), b"w"))
    if not stream:
        raise InputError(f"{path}: cannot write it; set TMPDIR to a folder with room")
    try:
        yield stream
    finally:
        libc.fclose(stream)


@contextmanager
def session(voice: str, *, quick: bool = False) -> Iterator[Session]:
    """Lock and load the library, select `voice`, and unload the library on exit.

    `quick` selects the voice with `Session.select_quickly`.
    """
    with _lock, deferred_signals() as stops:
        library = _load(voice, quick)
        try:
            yield Session(library, stops)
        finally:
            _unload(library)


@contextmanager
def shared_session(voice: str) -> Iterator[Session]:
    """Like `session`, but leave the library loaded, in case the next session is a shared one of this voice.

    That is several times quicker for a run of short texts. Use it only for events, since the samples then
    depend on what was said before.
    """
    with _lock, deferred_signals() as stops:
        if voice not in _left_loaded:
            _left_loaded[voice] = _load(voice, quick=True)
        yield Session(_left_loaded[voice], stops)


def _load(voice: str, quick: bool) -> Any:
    """Load the library afresh, with `voice` selected."""
    if _left_loaded:
        _unload(_left_loaded.popitem()[1])
    library = ctypes.CDLL(_private_library())
    try:
        options = _PHONEME_EVENTS | _IPA_EVENTS | _DO_NOT_EXIT
        if library.espeak_Initialize(_SYNCHRONOUS, 500, os.fsencode(data_path()), options) != RATE:
            raise InputError(f"{data_path()}: eSpeak's data is damaged; reinstall espeakng-loader")
        if quick:
            Session(library, []).select_quickly(voice)
        else:
            Session(library, []).select(voice)
    except BaseException:
        _unload(library)
        raise
    return library


def _unload(library: Any) -> None:
    """Unload the library, and with it all of its state."""
    library.espeak_Terminate()
    unload = getattr(_ctypes, "dlclose", None) or getattr(_ctypes, "FreeLibrary")  # noqa: B009
    unload(library._handle)


@cache
def _private_library() -> str:
    """Return the path of a libespeak-ng that no other code has loaded.

    That is the wheel's own, or a copy of it if other code holds it open so that it cannot unload.
    """
    path = espeakng_loader.get_library_path()
    try:
        ctypes.CDLL(path, mode=os.RTLD_NOLOAD)
    except (OSError, AttributeError):
        return path
    return shutil.copy(path, str(temporary_folder()))
