"""The `Synthesiser`, which speaks text or SSML with one set of options."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Unpack

import numpy as np

from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike, read_bytes
from ttsprosody.core.options import as_switch, is_number, wrong_type
from ttsprosody.core.script import Book, Break, Chapter, Clip, Mark, Sentence, Speaker, Token
from ttsprosody.core.units import Hertz, Seconds
from ttsprosody.engines.espeak.abbreviations import rejoin_abbreviations
from ttsprosody.formats.format_detection import detect_format
from ttsprosody.shaping.timing import LEAD_OUT
from ttsprosody.synthesis.config import SayOptions, SynthesisConfig, Use, takes_options
from ttsprosody.synthesis.cue_clock import on_cue
from ttsprosody.synthesis.decay import overlap_decays
from ttsprosody.synthesis.engine_takes import speak_passage
from ttsprosody.synthesis.intonation import check_model
from ttsprosody.synthesis.narrators import Narrators
from ttsprosody.synthesis.parallel import ordered_map
from ttsprosody.synthesis.passages import Passage, passage_of, split_into_passages
from ttsprosody.synthesis.phrase_breaks import with_phrase_breaks
from ttsprosody.synthesis.pipeline import synthesise, with_text
from ttsprosody.synthesis.progress import with_progress
from ttsprosody.synthesis.speech import Speech, concatenate
from ttsprosody.text.format_detection import decode_document, is_epub
from ttsprosody.text.reader import read_script


class Synthesiser:
    """A text-to-speech synthesiser with fixed options. It may be used from several threads at once."""

    _renders_sound = True

    @takes_options(Use.SAY)
    def __init__(
        self,
        *,
        engine_contour: bool = False,
        jobs: int = 1,
        cache: PathLike | None = None,
        progress: bool = False,
        **choices: Unpack[SayOptions],
    ) -> None:
        """Check the options, and open the engine and the voice.

        Args:
            engine_contour: Also measure the engine's own pitch, for plots.
            jobs: Processes to share a long text among. More than one forks, so threaded programs keep to one.
            cache: A folder that keeps each sentence's sound, so that it is rendered only once.
            progress: Show a bar with the time left on stderr, once the work proves long.
            **choices: The options of `ttsprosody say`, such as `voice`, `model` and `seed`.
        """
        if not is_number(jobs, whole=True):
            raise wrong_type("jobs", jobs, "a whole number")
        if jobs < 1:
            raise InputError(f"jobs {jobs}: give 1 or more")
        if not isinstance(cache, str | os.PathLike | None):
            raise wrong_type("cache", cache, "a path")
        self._jobs, self._progress = int(jobs), as_switch("progress", progress)
        self._engine_contour = as_switch("engine_contour", engine_contour or False)
        self._config = config = SynthesisConfig.of(Use.SAY, choices)
        self._narrators = Narrators(config)
        engine, voice, own_tune = self._narrators.default
        check_model(voice, replace(config, model=None) if own_tune else config, engine.Options)
        self._controls = config.controls(self.language)
        if name := config.dialogue_voice:  # unlike a voice in SSML, a wrong one is an error
            self._narrators.require(Speaker(name))
        self._cache = None
        if cache is not None:
            from ttsprosody.synthesis.cache import SpeechCache

            self._cache = SpeechCache(cache)

    @property
    def sample_rate(self) -> int:
        """The sample rate of the speech, in Hz."""
        return self._config.sample_rate or self._narrators.default.engine.sample_rate

    @property
    def register(self) -> Hertz:
        """The engine voice's median pitch in Hz, to which the voice's intonation is moved."""
        return self._narrators.default.engine.register

    @property
    def language(self) -> str:
        """The language of text that names none, as a tag such as `en-us`."""
        return self._narrators.default.engine.language

    def say(self, text: str | bytes, *, source: str = "<text>", folder: PathLike | None = None) -> Speech:
        """Speak a whole text.

        Args:
            text: Plain text, Markdown, SSML, HTML or subtitles; or the bytes of those, an EPUB or labels.
            source: The name of the text in messages.
            folder: The folder under which SSML may read audio and lexicons. By default it may read none.
        """
        return concatenate(list(self.stream(text, source=source, folder=folder)))

    def stream(
        self, text: str | bytes, *, source: str = "<text>", folder: PathLike | None = None
    ) -> Iterator[Speech]:
        """Speak a text a sentence at a time, each timed from zero. Bad input is refused at once.

        Args:
            text: Plain text, Markdown, SSML, HTML or subtitles; or the bytes of those, an EPUB or labels.
            source: The name of the text in messages.
            folder: The folder under which SSML may read audio and lexicons. By default it may read none.
        """
        if isinstance(text, bytes) and detect_format(text):
            from ttsprosody.formats.registry import parse_label_file

            passage = passage_of(parse_label_file(text, source).utterance, self._controls.style)
            return self._speak([passage], source)
        return self._stream_script(lambda: self.read(text, source=source, folder=folder), source)

    def read(
        self, text: str | bytes, *, source: str = "<text>", folder: PathLike | None = None
    ) -> Iterator[Sentence]:
        """Parse a text into the sentences that `stream` would speak.

        Args:
            text: Plain text, Markdown, SSML, HTML or subtitles; or the bytes of those or of an EPUB.
            source: The name of the text in messages.
            folder: The folder under which SSML may read audio and lexicons. By default it may read none.
        """
        if not isinstance(text, str | bytes):
            raise wrong_type("text", text, "the text itself, as a string or as a file's bytes")
        if not isinstance(folder, str | os.PathLike | None):
            raise wrong_type("folder", folder, "a path")
        base = None if folder is None else Path(folder)
        if isinstance(text, bytes) and is_epub(text, source):
            return read_script(
                text, source=source, folder=base, language=self.language, controls=self._controls
            )
        if isinstance(text, bytes):
            text = decode_document(text, source, self.language)
        parse = partial(self._parse, source=source, folder=base, markup=self._config.markup)
        if self._config.engine == "piper" and "[[" in text:
            from ttsprosody.engines.piper.typed_phonemes import read_with_phonemes

            return map(_without_offsets, read_with_phonemes(text, parse))  # it parses a changed text
        return parse(text)

    def stream_files(self, paths: Sequence[PathLike]) -> Iterator[Speech]:
        """Speak several documents as one, a sentence at a time. Any bad one is refused at once.

        Args:
            paths: The files, in order. One that has no chapters of its own is a chapter.
        """
        documents = [(read_bytes(path), str(path), Path(path).parent) for path in paths]
        for data, source, folder in documents:
            if len(documents) == 1:
                return self.stream(data, source=source, folder=folder)
            if detect_format(data):
                raise InputError(f"{source}: a label file cannot be joined to others; speak it alone")

        def read() -> Iterator[Sentence]:
            scripts = [_as_chapter(self.read(d, source=name, folder=f), name) for d, name, f in documents]
            return chain.from_iterable(scripts)

        return self._stream_script(read, ", ".join(map(str, paths)))

    def _stream_script(self, read: Callable[[], Iterable[Sentence]], source: str) -> Iterator[Speech]:
        """Speak the script that `read` returns, and show the progress if that was asked for."""
        parts = self.perform(read(), source)
        return with_progress(parts, read) if self._progress else parts

    def _parse(
        self, text: str, source: str, folder: Path | None, markup: bool | str | None
    ) -> Iterator[Sentence]:
        """Parse a decoded text in the format `markup`, or else in the one that it seems to have."""
        return read_script(
            text, source=source, folder=folder, language=self.language, markup=markup, controls=self._controls
        )

    def perform(self, script: Iterable[Sentence], source: str = "<text>") -> Iterator[Speech]:
        """Speak a script that has already been parsed, a sentence at a time.

        Args:
            script: The sentences, as `read` returns them.
            source: The name of the text in messages.
        """
        script = rejoin_abbreviations(script, lambda speaker: self._narrators[speaker].engine.language)
        to_speak = split_into_passages(script, self._config.sentence_pause, self._config.paragraph_pause)
        return self._speak(to_speak, source)

    def _speak(self, to_speak: Iterable[Passage], source: str) -> Iterator[Speech]:
        """Speak the passages as parts that play end to end."""
        parts = self._synthesise_all(self._with_imitation(to_speak), source)
        return overlap_decays(on_cue(parts, self.sample_rate))

    def _with_imitation(self, to_speak: Iterable[Passage]) -> Iterable[Passage]:
        """Give the passages the pitch and timing of the `like` recording, if there is one."""
        if self._config.like is None:
            return to_speak
        from ttsprosody.synthesis.prosody_transfer import imitate  # other speech does not pay for the aligner

        return imitate(to_speak, self._config.like, self._narrators)

    def _synthesise(self, passage: Passage) -> Speech:
        """Speak one passage, or take its speech from the cache."""
        render = partial(synthesise, passage, self._narrators, self._config, sound=self._renders_sound)
        if self._cache:
            from ttsprosody.synthesis.cache_key import cache_key

            speech = self._cache.get(cache_key(passage, self._narrators, self._config), render)
        else:
            speech = render()
        speech = with_text(speech, passage)
        return self._with_engine_contour(speech, passage) if self._engine_contour else speech

    def _with_engine_contour(self, speech: Speech, passage: Passage) -> Speech:
        """Add the engine's own pitch to a passage's speech."""
        # Give the engine the same phrase breaks, because a pause changes the phones around it.
        passage = with_phrase_breaks(passage, self._narrators, self._config)
        engine_output = speak_passage(passage, self._narrators, own_tune=True, seed=self._config.seed)
        return replace(speech, engine_contour=engine_output.own_pitch(speech.utterance))

    def _lead_out(self, last: Token | Break | Clip | None) -> Seconds:
        """Return the time that follows a text's last item, in which its sound dies away."""
        if isinstance(last, Break):  # it is all the silence that was asked for
            return 0
        decay = self._narrators[last.style.speaker].engine.decay if isinstance(last, Token) else 0
        return max(LEAD_OUT / (last.style.rate if last else 1), decay)

    def _synthesise_all(self, to_speak: Iterable[Passage], source: str) -> Iterator[Speech]:
        """Speak the passages in order, shared among the worker processes, and end with a short silence."""
        lead_out = LEAD_OUT

        def with_narrators_open() -> Iterator[Passage]:
            nonlocal lead_out
            for passage in to_speak:
                for token in passage.tokens:
                    self._narrators[token.style.speaker]  # opened here, so that workers do not each warn
                last = next((item for item in reversed(passage.items) if not isinstance(item, Mark)), None)
                lead_out = self._lead_out(last)
                yield passage

        has_sound = False
        for speech in ordered_map(self._synthesise, with_narrators_open(), self._jobs):
            has_sound = has_sound or len(speech.samples) > 0
            yield speech
        if not has_sound:
            log.warning(f"{source}: there are no words to say; the result is a moment of silence")
        yield Speech(np.zeros(round(lead_out * self.sample_rate)), self.sample_rate)


def _as_chapter(script: Iterable[Sentence], source: str) -> Iterator[Sentence]:
    """Put the sentences that are in no chapter into one that is named after their file."""
    chapter = Chapter(Book(source), 0, Path(source).stem)
    return (sentence if sentence.chapter else replace(sentence, chapter=chapter) for sentence in script)


def _without_offsets(sentence: Sentence) -> Sentence:
    """Return a sentence whose words have no place in the text."""
    items = (replace(item, offsets=None) if isinstance(item, Token) else item for item in sentence.items)
    return replace(sentence, items=tuple(items))


class SilentSynthesiser(Synthesiser):
    """A synthesiser that gives only timings and a contour, and skips the renderer."""

    _renders_sound = False
