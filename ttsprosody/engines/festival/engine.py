"""The Festival engine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from threading import Lock

import numpy as np

from ttsprosody.audio.renderers.base import Renderer
from ttsprosody.core.contour import Contour, within_spans
from ttsprosody.core.options import NoOptions
from ttsprosody.core.script import Speaker, Token
from ttsprosody.core.units import Floats
from ttsprosody.engines.base import Engine, VocodedTake, VoiceFolder, make_words, pause_mark
from ttsprosody.engines.festival.process import FestivalError
from ttsprosody.engines.festival.session import FestivalOutput, FestivalSession, FestivalToken
from ttsprosody.engines.festival.transliteration import character_name, nearest_phones, transliterate
from ttsprosody.engines.festival.voices import choose_voice
from ttsprosody.engines.sound_analysis import fit_phone_edges, make_festival_carrier
from ttsprosody.formats.labels import with_guessed_stress
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import Phone, Syllable, Utterance
from ttsprosody.linguistics.utterance_builder import PHRASE_PAUSE, make_utterance, syllabify


def _text_token(index: int, word: str) -> FestivalToken:
    """Make a Festival token from a written word, with any final dot as its punctuation.

    Festival's own tokeniser does the same, and voices look there for an ordinal's or abbreviation's dot.
    """
    bare = word.removesuffix(".")
    return (
        FestivalToken(index, bare, punctuation=".", pause="NB")
        if bare and bare != word
        else FestivalToken(index, word)
    )


def _has_vowel(phones: Sequence[Phone]) -> bool:
    """Return whether any of the phones is a vowel."""
    return any(phone.kind is PhoneClass.VOWEL for phone in phones)


_shared_session = cache(FestivalSession)
_session_lock = Lock()


class Festival(Engine):
    """The engine that speaks with an installed Festival voice."""

    def __init__(
        self, speaker: Speaker, voice: VoiceFolder | None = None, options: NoOptions | None = None
    ) -> None:
        chosen = choose_voice(speaker)
        with _session_lock:
            self._festival = _shared_session(chosen)
        self._voice = self._festival.voice
        self.name, self.language = self._voice.name, self._voice.language
        self.sample_rate, self.register = self._festival.rate, self._festival.register

    def speak(self, tokens: Sequence[Token], *, own_tune: bool = False) -> VocodedTake:
        """Say the tokens with Festival's own phones and durations."""
        output = self._read(
            [entry for i, token in enumerate(tokens) for entry in self._festival_tokens(i, token)]
        )
        spoken: list[list[list[Phone]]] = [[] for _ in tokens]
        for index, phones in output.words:
            if spoken[index] and not (_has_vowel(phones) and _has_vowel(spoken[index][-1])):
                spoken[index][-1] += phones  # to Festival, 's and Catalan's l' are words
            else:
                spoken[index].append(phones)
        for token, token_words in zip(tokens, spoken, strict=True):
            if not self._festival.marks_stress and not token.ipa:
                token_words[:] = [
                    with_guessed_stress(token.text, phones, self.language) for phones in token_words
                ]
        words = make_words(tokens, spoken, self.language)
        take = self._make_take(
            make_utterance(words, len(output.samples) / output.rate, self.language), output
        )
        if not own_tune:
            return take
        return replace(take, utterance=replace(take.utterance, target=take.carrier.pitch))

    def adopt(self, utterance: Utterance) -> "AdoptedTake | None":
        """Have Festival say the utterance's exact phones, or return None if this voice cannot."""
        labels = [phone.label for phone in utterance.phones]
        same_language = base_language(utterance.language) == base_language(self.language)
        if not same_language or not set(labels) <= self._festival.inventory:
            return None
        entries = []
        for i, (word, following) in enumerate(
            zip(utterance.words, [*utterance.words[1:], None], strict=True)
        ):
            paused = following is None or following.start - word.end >= PHRASE_PAUSE / 2
            entries.append(
                self._pronounced_token(i, word.text, word.syllables)._replace(pause="B" if paused else "NB")
            )
        try:
            output = self._festival.read(entries, verbatim=True)
        except FestivalError:
            return None
        said = [phone for _, phones in output.words for phone in phones]
        if [phone.label for phone in said] != labels:
            return None
        spans = np.array([(phone.start, phone.end) for phone in said])
        festival_timing = replace(utterance, target=None).retimed(spans, len(output.samples) / output.rate)
        return AdoptedTake(utterance, self._make_take(festival_timing, output))

    def _festival_tokens(self, index: int, token: Token) -> list[FestivalToken]:
        """Convert the token at `index` into the Festival tokens that say it."""
        ipa = token.ipa
        if not ipa and token.spell and token.text in "aA" and base_language(self.language) == "en":
            ipa = "ˈeɪ"  # the only letter whose name is not its entry in the lexicon
        if ipa and (phones := nearest_phones(ipa, self._voice, self._festival.inventory)):
            entries = [self._pronounced_token(index, token.text, syllabify(phones))]
        else:
            text = character_name(token.text, self._voice) if token.spell else token.text
            entries = [_text_token(index, word) for word in transliterate(text, self._voice)]
        if entries and (mark := pause_mark(token.punctuation)):
            entries[-1] = entries[-1]._replace(punctuation=mark, pause="B")
        return entries

    def _pronounced_token(self, index: int, text: str, syllables: Sequence[Syllable]) -> FestivalToken:
        """Make a Festival token with a given pronunciation.

        The text only guides Festival's grammar, but must be in letters that the voice knows.
        """
        letters = "".join(filter(str.isalpha, text)) if text.isascii() else ""
        return FestivalToken(index, transliterate(letters or "name", self._voice)[0], syllables)

    def _read(self, entries: Sequence[FestivalToken]) -> FestivalOutput:
        """Synthesise the entries, leaving out any that Festival fails on rather than losing them all."""
        try:
            return self._festival.read(entries)
        except FestivalError:
            readable = [entry for entry in entries if self._can_read(entry)]
        return self._festival.read(readable)

    def _can_read(self, entry: FestivalToken) -> bool:
        """Return whether Festival can say this entry by itself."""
        try:
            self._festival.read([entry])
        except FestivalError:
            return False
        return True

    def _make_take(self, utterance: Utterance, output: FestivalOutput) -> VocodedTake:
        """Build a take from Festival's output, with its pauses silenced and its level set."""
        # Diphone voices fill their pauses from memory that they never set, which differs from run to run.
        times = np.arange(len(output.samples)) / output.rate
        samples = output.samples * self._festival.gain * within_spans(times, utterance.spans)
        utterance = fit_phone_edges(utterance, samples, output.rate)
        carrier = make_festival_carrier(
            utterance, samples, output.rate, self.register, recorded=output.recorded
        )
        return VocodedTake(utterance, carrier)


@dataclass(frozen=True)
class AdoptedTake:
    """A take with a file's phones and timing, and the sound of Festival saying the same phones."""

    utterance: Utterance
    festival_take: VocodedTake

    def render(self, timed: Utterance, contour: Contour, renderer: Renderer) -> Floats:
        """Render Festival's sound with the timing of `timed` and the F0 of `contour`."""
        return self.festival_take.render(timed, contour, renderer)
