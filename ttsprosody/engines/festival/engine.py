"""The Festival engine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from threading import Lock

import numpy as np

from ttsprosody.audio.renderers.base import Renderer
from ttsprosody.core.contour import Contour, within
from ttsprosody.core.options import NoOptions
from ttsprosody.core.script import Speaker, Token
from ttsprosody.core.units import Floats
from ttsprosody.engines.base import Engine, VocodedTake, VoiceFolder
from ttsprosody.engines.edges import fit_edges
from ttsprosody.engines.festival.carrier import make_carrier
from ttsprosody.engines.festival.process import FestivalError
from ttsprosody.engines.festival.running import Entry, Recital, Running
from ttsprosody.engines.festival.spelling import character_name, nearest_phones, written_words
from ttsprosody.engines.festival.voices import choose_voice
from ttsprosody.engines.tokens import make_words
from ttsprosody.formats.labels import with_guessed_stress
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.structure import PHRASE_PAUSE, boundary_of, make_utterance, syllabify
from ttsprosody.linguistics.utterance import Boundary, Phone, Syllable, Utterance


def _written(index: int, word: str) -> Entry:
    """As from Festival's own tokeniser, whose voices look for an ordinal's or abbreviation's dot apart."""
    bare = word.removesuffix(".")
    return Entry(index, bare, punctuation=".", pause="NB") if bare and bare != word else Entry(index, word)


def _has_vowel(phones: Sequence[Phone]) -> bool:
    return any(phone.kind is PhoneClass.VOWEL for phone in phones)


_running = cache(Running)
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
        for index, phones in reading.words:
            if spoken[index] and not (_has_vowel(phones) and _has_vowel(spoken[index][-1])):
                spoken[index][-1] += phones  # Festival makes a word of 's, and of Catalan's l'
            else:
                spoken[index].append(phones)
        for token, said in zip(tokens, spoken, strict=True):
            if not self._festival.marks_stress and not token.ipa:
                said[:] = [with_guessed_stress(token.text, phones, self.language) for phones in said]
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

    def _entries(self, index: int, token: Token) -> list[Entry]:
        ipa = token.ipa
        if not ipa and token.spell and token.text in "aA" and base_language(self.language) == "en":
            ipa = "ˈeɪ"  # the only letter whose name is not its entry in the lexicon
        if ipa and (phones := nearest_phones(ipa, self._voice, self._festival.inventory)):
            entries = [self._pronounced(index, token.text, syllabify(phones))]
        else:
            text = character_name(token.text, self._voice) if token.spell else token.text
            entries = [_written(index, word) for word in written_words(text, self._voice)]
        if entries and (boundary := boundary_of(token.punctuation)):
            ending = next((mark for mark in "?!" if mark in token.punctuation), ".")
            mark = {Boundary.MINOR: ",", Boundary.MAJOR: ";", Boundary.SENTENCE: ending}[boundary]
            entries[-1] = entries[-1]._replace(punctuation=mark, pause="B")
        return entries

    def _pronounced(self, index: int, text: str, syllables: Sequence[Syllable]) -> Entry:
        """The text only guides Festival's grammar, but must be in letters that the voice knows."""
        letters = "".join(filter(str.isalpha, text)) if text.isascii() else ""
        return Entry(index, written_words(letters or "name", self._voice)[0], syllables)

    def _read(self, entries: Sequence[Entry]) -> Recital:
        """A word that Festival fails on is left out, so that it does not cost the whole text."""
        try:
            return self._festival.read(entries)
        except FestivalError:
            readable = [entry for entry in entries if self._can_read(entry)]
        return self._festival.read(readable)

    def _can_read(self, entry: Entry) -> bool:
        try:
            self._festival.read([entry])
        except FestivalError:
            return False
        return True

    def _take(self, utterance: Utterance, reading: Recital) -> VocodedTake:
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
