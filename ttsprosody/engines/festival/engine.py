"""The Festival engine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby
from threading import Lock
from typing import NamedTuple

import numpy as np

from ttsprosody.audio.pitch import track
from ttsprosody.audio.renderers.base import LOWEST_RATE, Renderer
from ttsprosody.audio.sound import resample
from ttsprosody.core.contour import Contour, within
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.options import NoOptions
from ttsprosody.core.script import Speaker, Token
from ttsprosody.core.units import Floats, Hertz
from ttsprosody.engines.base import Engine, VocodedTake, VoiceFolder
from ttsprosody.engines.edges import fit_edges
from ttsprosody.engines.festival.carrier import make_carrier
from ttsprosody.engines.festival.process import Data, FestivalError, Process
from ttsprosody.engines.festival.spelling import character_name, nearest_phones, written_words
from ttsprosody.engines.festival.voices import FestivalVoice, choose_voice, described
from ttsprosody.engines.tokens import make_words
from ttsprosody.formats.phonesets import make_phone
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.structure import PHRASE_PAUSE, boundary_of, make_utterance, syllabify
from ttsprosody.linguistics.utterance import Boundary, Phone, Syllable, Utterance

PEAK = 0.4  # of the probe; other sentences, and WORLD's pulses, peak higher
_PROBE = ("1", "9", "21", "90", "2", "11")  # every language can say it


class _Entry(NamedTuple):
    """One of Festival's tokens."""

    token: int  # which of ours it is part of
    text: str
    syllables: Sequence[Syllable] = ()  # in place of the lexicon's
    punctuation: str = ""
    pause: str = ""  # after it: B for one, NB for none, or nothing to let Festival choose


class _Reading(NamedTuple):
    words: list[tuple[int, list[Phone]]]  # each with its token
    samples: Floats
    rate: int
    recorded: bool  # made of units, not by a vocoder


class _Running:
    """Each voice has a process to itself, since voices leave their settings behind."""

    def __init__(self, voice: FestivalVoice) -> None:
        self._process = Process(voice.name)
        try:
            self.voice = described(self._process.call("own_description")[0][0])
            self.inventory = {name.decode("latin-1") for name in self._process.call("phones")[0]}
            probe = self.read([_Entry(0, number) for number in _PROBE])
        except FestivalError as error:
            raise InputError(f"Festival voice {voice.name!r} does not speak: {error}") from error
        self.rate = probe.rate
        self.register: Hertz = track(probe.samples, probe.rate).median or 120.0
        self.gain = PEAK / max(float(np.abs(probe.samples).max(initial=0)), 0.01)

    def read(self, entries: Sequence[_Entry], *, verbatim: bool = False) -> _Reading:
        """`verbatim` keeps the voice's rules from changing the phones."""
        (rate, recorded, *lines), sound = self._process.call(
            "speak", list(map(self._row, entries)), int(verbatim)
        )
        segments, start = [], 0.0
        for line in lines:
            name, end, token, word, stress = line.decode("latin-1").split()
            if word != "0":
                phone = make_phone(name, start, float(end), self.voice.phoneset, stress=min(int(stress), 2))
                segments.append(((int(token), word), phone))
            start = float(end)
        words = [(key[0], [phone for _, phone in run]) for key, run in groupby(segments, lambda s: s[0])]
        working_rate = max(int(rate), LOWEST_RATE)
        samples: Floats = np.frombuffer(sound, np.int16) / 32768
        samples = resample(samples, int(rate) or working_rate, working_rate)
        return _Reading(words, samples, working_rate, recorded == b"t")

    def _row(self, entry: _Entry) -> Data:
        def encoded(text: str) -> bytes:
            return text.encode(self.voice.encoding, "ignore")

        syllables: Data = [[s.stress, *(encoded(phone.label) for phone in s.phones)] for s in entry.syllables]
        return [entry.token, encoded(entry.text), syllables, encoded(entry.punctuation), encoded(entry.pause)]


_running = cache(_Running)
_starting = Lock()


class Festival(Engine):
    def __init__(
        self, speaker: Speaker, voice: VoiceFolder | None = None, options: NoOptions | None = None
    ) -> None:
        chosen = choose_voice(speaker)
        with _starting:
            self._festival = _running(chosen)
        self._voice = self._festival.voice
        self.name, self.language = self._voice.name, self._voice.language
        self.sample_rate, self.register = self._festival.rate, self._festival.register

    def speak(self, tokens: Sequence[Token], *, own_tune: bool = False) -> VocodedTake:
        reading = self._read([entry for i, token in enumerate(tokens) for entry in self._entries(i, token)])
        spoken: list[list[list[Phone]]] = [[] for _ in tokens]
        for token, phones in reading.words:
            if spoken[token] and all(phone.kind is not PhoneClass.VOWEL for phone in phones):
                spoken[token][-1] += phones  # Festival makes a word of 's
            else:
                spoken[token].append(phones)
        words = make_words(tokens, spoken, self.language)
        take = self._take(make_utterance(words, len(reading.samples) / reading.rate, self.language), reading)
        if not own_tune:
            return take
        return replace(take, utterance=replace(take.utterance, target=take.carrier.pitch))

    def adopt(self, utterance: Utterance) -> "AdoptedTake | None":
        labels = [phone.label for phone in utterance.phones]
        same_language = base_language(utterance.language) == base_language(self.language)
        if not same_language or not set(labels) <= self._festival.inventory:
            return None
        entries = []
        for i, (word, after) in enumerate(zip(utterance.words, [*utterance.words[1:], None], strict=True)):
            paused = after is None or after.start - word.end >= PHRASE_PAUSE / 2
            entries.append(
                self._pronounced(i, word.text, word.syllables)._replace(pause="B" if paused else "NB")
            )
        try:
            reading = self._festival.read(entries, verbatim=True)
        except FestivalError:
            return None
        said = [phone for _, phones in reading.words for phone in phones]
        if [phone.label for phone in said] != labels:
            return None
        spans = np.array([(phone.start, phone.end) for phone in said])
        own = replace(utterance, target=None).retimed(spans, len(reading.samples) / reading.rate)
        return AdoptedTake(utterance, self._take(own, reading))

    def _entries(self, index: int, token: Token) -> list[_Entry]:
        ipa = token.ipa
        if not ipa and token.spell and token.text in "aA" and base_language(self.language) == "en":
            ipa = "ˈeɪ"  # the only letter whose name is not its entry in the lexicon
        if ipa and (phones := nearest_phones(ipa, self._voice, self._festival.inventory)):
            entries = [self._pronounced(index, token.text, syllabify(phones))]
        else:
            text = character_name(token.text, self._voice) if token.spell else token.text
            entries = [_Entry(index, word) for word in written_words(text, self._voice)]
        if entries and (boundary := boundary_of(token.punctuation)):
            ending = next((mark for mark in "?!" if mark in token.punctuation), ".")
            mark = {Boundary.MINOR: ",", Boundary.MAJOR: ";", Boundary.SENTENCE: ending}[boundary]
            entries[-1] = entries[-1]._replace(punctuation=mark, pause="B")
        return entries

    def _pronounced(self, index: int, text: str, syllables: Sequence[Syllable]) -> _Entry:
        """The text only guides Festival's grammar, but must be in letters that the voice knows."""
        letters = "".join(filter(str.isalpha, text)) if text.isascii() else ""
        return _Entry(index, written_words(letters or "name", self._voice)[0], syllables)

    def _read(self, entries: Sequence[_Entry]) -> _Reading:
        """A word that Festival fails on is left out, so that it does not cost the whole text."""
        try:
            return self._festival.read(entries)
        except FestivalError:
            readable = [entry for entry in entries if self._can_read(entry)]
        return self._festival.read(readable)

    def _can_read(self, entry: _Entry) -> bool:
        try:
            self._festival.read([entry])
        except FestivalError:
            log.warning(f"Festival's {self.name} cannot read {entry.text!r}; it is left out")
            return False
        return True

    def _take(self, utterance: Utterance, reading: _Reading) -> VocodedTake:
        # Diphone voices fill their pauses from memory that they never set, which differs from run to run.
        times = np.arange(len(reading.samples)) / reading.rate
        samples = reading.samples * self._festival.gain * within(times, utterance.spans)
        utterance = fit_edges(utterance, samples, reading.rate)
        carrier = make_carrier(utterance, samples, reading.rate, self.register, recorded=reading.recorded)
        return VocodedTake(utterance, carrier)


@dataclass(frozen=True)
class AdoptedTake:
    """A file's phones and timing, sounded by Festival's reading of the same phones."""

    utterance: Utterance
    reading: VocodedTake

    def render(self, timed: Utterance, contour: Contour, renderer: Renderer) -> Floats:
        return self.reading.render(timed, contour, renderer)
