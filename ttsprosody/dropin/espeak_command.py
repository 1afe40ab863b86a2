"""Run one `ttsprosody-espeak` command: turn each text into phonemes, sound or both."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from ttsprosody.audio.sound import pcm
from ttsprosody.audio.sound_formats import sound_format
from ttsprosody.audio.sound_output import write_sound
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import atomic_output, require_distinct, write_errors
from ttsprosody.core.script import Sentence
from ttsprosody.core.units import Floats
from ttsprosody.dropin.playback import play, require_player
from ttsprosody.dropin.prosody_flags import ProsodyFlags
from ttsprosody.dropin.text_input import TextInput
from ttsprosody.dropin.voices import engine_voice, is_mbrola, mbrola_database
from ttsprosody.engines.espeak.library import RATE, PhonemeNotation, session

if TYPE_CHECKING:
    from ttsprosody.synthesis.synthesiser import Synthesiser

STDOUT = ("stdout", "-")
_TIE_BAR, _JOINER, _NON_JOINER = "\u0361", "\u200d", "\u200c"
_IPA_STYLES = {"1": ("_", False), "2": (_TIE_BAR, True), "3": (_JOINER, True)}


def notation_from_flags(
    *, mnemonics: bool, rules: bool, ipa: str | None, sep: str | None, tie: str | None
) -> PhonemeNotation | None:
    """Build the phoneme notation that -x, -X, --ipa, --sep and --tie ask for, or None if none is set.

    A flag that was given with no value is an empty string.
    """
    if not mnemonics and not rules and ipa is None and sep is None and tie is None:
        return None
    separator, tied = _IPA_STYLES.get(ipa or "", ("", False))
    if sep is not None:
        separator = {"": " ", "z": _NON_JOINER}.get(sep[:1], sep[:1])
    if tie is not None:
        separator, tied = {"": _TIE_BAR, "z": _JOINER}.get(tie[:1], tie[:1]), True
    return PhonemeNotation(ipa is not None, rules, separator, tied)


@dataclass(frozen=True)
class Output:
    """Where the command's sound and phonemes go."""

    wave: str | None = None  # None plays the sound
    device: str | None = None
    quiet: bool = False
    notation: PhonemeNotation | None = None
    pho: bool = False  # print MBROLA's input
    phonout: str | None = None  # the file for phonemes, in place of standard output
    header_sent: bool = False  # the service began the WAV on standard output, and then went away

    @property
    def plays(self) -> bool:
        """Whether the sound goes to a player."""
        return self.wave is None and not self.quiet and not self.pho

    @property
    def writes(self) -> bool:
        """Whether the sound goes to a WAV file or to standard output."""
        return self.wave is not None and not self.quiet


@dataclass(frozen=True)
class EspeakCommand:
    """One run of `ttsprosody-espeak`, with its voice, input, prosody controls and output."""

    engine_voice: str
    source: TextInput
    controls: ProsodyFlags
    output: Output
    choices: Mapping[str, Any] = field(default_factory=dict)  # for the `Synthesiser`

    def run(self) -> None:
        """Speak every text of the input, and play, write or print the result."""
        output = self.output
        self._check()
        player = require_player(output.device) if output.plays else None
        with _printer(output.phonout) as emit:
            sounds = self._sound_of_texts(emit, self._make_synthesiser)
            if output.header_sent:
                for chunk in chain.from_iterable(sounds):
                    with write_errors("standard output"):
                        sys.stdout.buffer.write(pcm(chunk))
                        sys.stdout.buffer.flush()
            elif output.writes:
                with nullcontext() if output.wave in STDOUT else atomic_output(str(output.wave)) as path:
                    # A bad voice or input is found before the header goes out.
                    first = next(sounds, ())
                    write_sound(path, chain(first, chain.from_iterable(sounds)), RATE)
            for chunks in sounds:
                if player:
                    play(player, chunks, RATE)  # a new player for each text, so its end is not buffered
                else:
                    for _ in chunks:  # synthesis prints the .pho lines
                        pass

    def samples(self, make_synthesiser: "Callable[..., Synthesiser]") -> Floats:
        """Return the sound of the whole input, as a synthesiser of the caller's speaks it in this process."""
        self._check()
        sounds = self._sound_of_texts(lambda _: None, make_synthesiser)
        return np.concatenate([np.zeros(0), *chain.from_iterable(sounds)])

    def _check(self) -> None:
        """Refuse outputs that clash, and warn if an MBROLA voice is replaced."""
        output = self.output
        require_distinct([self.source.file, None if output.wave in STDOUT else output.wave, output.phonout])
        if output.writes:
            sound_format(str(output.wave))
        if output.writes and output.wave in STDOUT and (output.notation or output.pho) and not output.phonout:
            raise InputError("--stdout and phonemes cannot share standard output; add --phonout=FILE")
        if is_mbrola(self.engine_voice) and (output.plays or output.writes):
            substitute = engine_voice(self.engine_voice)
            log.warning(f"MBROLA is not used, so {substitute} speaks in place of {self.engine_voice}")

    def _make_synthesiser(self, **choices: Any) -> "Synthesiser":
        """Make a synthesiser that uses every core, unless its sound is played as it comes."""
        from ttsprosody.synthesis.parallel import available_cores
        from ttsprosody.synthesis.synthesiser import Synthesiser

        return Synthesiser(jobs=1 if self.output.plays else available_cores(), **choices)

    def _sound_of_texts(
        self, emit: Callable[[str], None], make_synthesiser: "Callable[..., Synthesiser]"
    ) -> Iterator[Iterator[Floats]]:
        """Yield the sound of each text, a sentence at a time, and emit its phonemes on the way."""
        source, output, voice = self.source, self.output, engine_voice(self.engine_voice)
        language, speak = _language_of(voice), None
        if output.pho or not output.quiet:
            synthesiser = make_synthesiser(rhythm="engine", engine_voice=voice, **self.choices)
            speak = self._make_speak(synthesiser, emit)
        for text in source.texts(language):
            if output.notation:
                with session(voice) as espeak:
                    espeak.set_reading(source.capitals, source.line_length)
                    trace = espeak.trace(
                        text, output.notation, markup=source.markup, punctuation=source.punctuation
                    )
                emit(trace)
            if speak and text.strip():
                yield speak(source.script(text, voice, language, self.controls))

    def _make_speak(
        self, synthesiser: "Synthesiser", emit: Callable[[str], None]
    ) -> Callable[[Iterator[Sentence]], Iterator[Floats]]:
        """Build the function that turns one text's script into chunks of sound."""
        # Phonemes alone do not pay for these imports.
        from ttsprosody.dropin.capitals import with_clicks
        from ttsprosody.dropin.prosody_flags import LinePauses

        line_pauses, database = LinePauses(self.controls.final_pause), mbrola_database(self.engine_voice)

        def speak(script: Iterator[Sentence]) -> Iterator[Floats]:
            """Yield the samples of each sentence and then the final pause, emitting any .pho lines."""
            sentences = line_pauses.adjust(self.controls.apply(script))
            for speech in synthesiser.perform(sentences, self.source.name):
                if self.output.pho and speech.utterance.phones:
                    from ttsprosody.formats import mbrola_pho

                    emit(mbrola_pho.serialise(speech.utterance, speech.contour, database=database))
                elif self.output.pho:
                    emit(f"_ {round(1000 * speech.duration)}\n")
                yield with_clicks(speech, self.controls.volume)
            if self.output.pho and line_pauses.pause:
                emit(f"_ {round(1000 * line_pauses.pause)}\n")
            yield np.zeros(round(line_pauses.pause * RATE))

        return speak


@lru_cache(maxsize=64)
def _language_of(voice: str) -> str:
    """Return the language of one of eSpeak's voices, and refuse any other name."""
    with session(voice) as espeak:
        return espeak.language


@contextmanager
def _printer(path: str | None) -> Iterator[Callable[[str], None]]:
    """Yield a function that prints to `path` or standard output, at once and in UTF-8 whatever the locale."""
    with ExitStack() as stack:
        stream = sys.stdout.buffer
        if path:
            stream = stack.enter_context(stack.enter_context(atomic_output(path)).open("wb"))

        def emit(text: str) -> None:
            """Write and flush the text."""
            stream.write(text.encode())
            stream.flush()

        yield emit
