"""One run of `ttsprosody-espeak`: each text goes to phonemes, to sound, or to both."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from ttsprosody.audio.sound import write_sound
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import replacing, require_distinct
from ttsprosody.core.script import Sentence
from ttsprosody.core.units import Floats
from ttsprosody.dropin.controls import Controls
from ttsprosody.dropin.playback import play, require_player
from ttsprosody.dropin.reading import Input
from ttsprosody.dropin.voices import engine_voice, is_mbrola, mbrola_database
from ttsprosody.engines.espeak.library import RATE, Notation, session

STDOUT = ("stdout", "-")
_TIE_BAR, _JOINER, _NON_JOINER = "\u0361", "\u200d", "\u200c"
_IPA_STYLES = {"1": ("_", False), "2": (_TIE_BAR, True), "3": (_JOINER, True)}


def notation_of(
    *, mnemonics: bool, rules: bool, ipa: str | None, sep: str | None, tie: str | None
) -> Notation | None:
    """From -x, -X, --ipa, --sep and --tie. A flag that was given no value is empty."""
    if not mnemonics and not rules and ipa is None and sep is None and tie is None:
        return None
    separator, tied = _IPA_STYLES.get(ipa or "", ("", False))
    if sep is not None:
        separator = {"": " ", "z": _NON_JOINER}.get(sep[:1], sep[:1])
    if tie is not None:
        separator, tied = {"": _TIE_BAR, "z": _JOINER}.get(tie[:1], tie[:1]), True
    return Notation(ipa is not None, rules, separator, tied)


@dataclass(frozen=True)
class Output:
    wave: str | None = None  # None plays the sound
    device: str | None = None
    quiet: bool = False
    notation: Notation | None = None
    pho: bool = False
    phonout: str | None = None

    @property
    def plays(self) -> bool:
        return self.wave is None and not self.quiet and not self.pho

    @property
    def writes(self) -> bool:
        return self.wave is not None and not self.quiet


@dataclass(frozen=True)
class Job:
    engine_voice: str
    source: Input
    controls: Controls
    output: Output
    choices: Mapping[str, Any] = field(default_factory=dict)  # for the `Synthesiser`

    def run(self) -> None:
        output = self.output
        self._check()
        player = require_player(output.device) if output.plays else None
        with _printer(output.phonout) as emit:
            performances = self._performances(emit)
            if output.writes:
                with nullcontext() if output.wave in STDOUT else replacing(str(output.wave)) as path:
                    # A bad voice or input is found before the header goes out.
                    first = next(performances, ())
                    write_sound(path, chain(first, chain.from_iterable(performances)), RATE)
            for chunks in performances:
                if player:
                    play(player, chunks, RATE)  # a player a text, so that none holds the end back
                else:
                    for _ in chunks:
                        pass

    def _check(self) -> None:
        output = self.output
        require_distinct([self.source.file, None if output.wave in STDOUT else output.wave, output.phonout])
        if output.writes and output.wave in STDOUT and (output.notation or output.pho) and not output.phonout:
            raise InputError("--stdout and phonemes cannot share standard output; add --phonout=FILE")
        if is_mbrola(self.engine_voice) and (output.plays or output.writes):
            stand_in = engine_voice(self.engine_voice)
            log.warning(f"MBROLA is not used, so {stand_in} speaks in place of {self.engine_voice}")

    def _performances(self, emit: Callable[[str], None]) -> Iterator[Iterator[Floats]]:
        """The sound of each text, a sentence at a time. Phonemes are emitted on the way."""
        source, output, voice = self.source, self.output, engine_voice(self.engine_voice)
        with session(voice) as espeak:
            language = espeak.language
        speak = self._speaker(voice, emit) if output.pho or not output.quiet else None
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

    def _speaker(
        self, voice: str, emit: Callable[[str], None]
    ) -> Callable[[Iterator[Sentence]], Iterator[Floats]]:
        # Phonemes alone do not pay for these imports.
        from ttsprosody.dropin.capitals import with_clicks
        from ttsprosody.dropin.joints import Joints
        from ttsprosody.formats import pho
        from ttsprosody.synthesis.forking import available_cores
        from ttsprosody.synthesis.synthesiser import Synthesiser

        jobs = 1 if self.output.plays else available_cores()
        synthesiser = Synthesiser(rhythm="engine", engine_voice=voice, jobs=jobs, **self.choices)

        joints, database = Joints(self.controls.final_pause), mbrola_database(self.engine_voice)

        def speak(script: Iterator[Sentence]) -> Iterator[Floats]:
            sentences = joints.joined(self.controls.apply(script))
            for speech in synthesiser.perform(sentences, self.source.name):
                if self.output.pho and speech.utterance.phones:
                    emit(pho.serialise(speech.utterance, speech.contour, database=database))
                elif self.output.pho:
                    emit(f"_ {round(1000 * speech.duration)}\n")
                yield with_clicks(speech, self.controls.volume)
            if self.output.pho and joints.pause:
                emit(f"_ {round(1000 * joints.pause)}\n")
            yield np.zeros(round(joints.pause * RATE))

        return speak


@contextmanager
def _printer(path: str | None) -> Iterator[Callable[[str], None]]:
    """Writes UTF-8 at once, whatever the locale."""
    with ExitStack() as stack:
        stream = sys.stdout.buffer
        if path:
            stream = stack.enter_context(stack.enter_context(replacing(path)).open("wb"))

        def emit(text: str) -> None:
            stream.write(text.encode())
            stream.flush()

        yield emit
