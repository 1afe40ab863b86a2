"""Read text as espeak-ng does: its sources, its encodings and its markup."""

import io
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import read_bytes
from ttsprosody.core.script import Sentence
from ttsprosody.dropin.prosody_flags import ProsodyFlags
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.text.format_detection import decode_document
from ttsprosody.text.reader import read_script

UTF8, EIGHT_BIT, SIXTEEN_BIT = 1, 2, 4
_CODE_PAGES = {
    "iso8859-2": "bs cs hr hu pl ro sk sl sr",
    "iso8859-3": "eo",
    "iso8859-4": "et lt lv",
    "iso8859-5": "bg mk",
    "iso8859-6": "ar",
    "iso8859-7": "el",
    "iso8859-9": "tr",
    "koi8-r": "ru",
}


@dataclass(frozen=True)
class TextInput:
    """The source of the command's text, and the flags that say how to read it."""

    words: Sequence[str] = ()
    file: str | None = None
    whole: bool = False  # read standard input to its end, and ignore the words
    encoding: int = 0  # as -b; 0 guesses
    markup: bool = False
    punctuation: str | None = None  # the signs to read out; if empty, all of them
    capitals: int = 0  # as -k
    line_length: int = 0  # a shorter line ends its clause
    already_read: bytes = b""  # the start of standard input, which the service did not speak

    @property
    def name(self) -> str:
        """The name of the source, for error messages."""
        return self.file or ("<text>" if self.words and not self.whole else "<stdin>")

    def texts(self, language: str) -> Iterable[str]:
        """Return the texts to speak: a single one, or each line of standard input as it arrives."""
        if self.file and self.file != "-":
            return [self._decode(read_bytes(self.file), language)]
        if self.name == "<text>":
            return [self._decode(os.fsencode(" ".join(self.words)), language)]
        if sys.stdin is None:
            raise InputError("standard input is closed; give the words, or a file with -f")
        if self.file or self.whole or self.encoding == SIXTEEN_BIT:
            return [self._decode(self.already_read + sys.stdin.buffer.read(), language)]
        lines = (
            self._decode(line, language) for line in chain(io.BytesIO(self.already_read), sys.stdin.buffer)
        )
        if not self.markup:
            return lines
        from ttsprosody.dropin.ssml_repair import split_documents

        return split_documents(lines)

    def _decode(self, data: bytes, language: str) -> str:
        """Decode bytes as -b asks, dropping bad ones so that they do not silence the rest."""
        if self.encoding == SIXTEEN_BIT:
            codec = "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-16-le"
        elif self.encoding == EIGHT_BIT:
            pages = (page for page, codes in _CODE_PAGES.items() if base_language(language) in codes.split())
            codec = next(pages, "latin-1")
        elif self.encoding == UTF8:
            codec = "utf-8-sig"
        else:
            try:
                return decode_document(data, self.name)
            except InputError:
                if b"\0" in data:
                    raise
                codec = "utf-8-sig"
        return data.decode(codec, "ignore").replace("\0", " ")

    def script(
        self, text: str, voice: str, language: str, controls: ProsodyFlags | None = None
    ) -> Iterator[Sentence]:
        """Parse one text into sentences, with eSpeak's phonemes, named symbols and capitals.

        `controls` is not applied here. It is needed because eSpeak counts steps of pitch from its -p.
        """
        from ttsprosody.dropin.placeholders import Placeholders  # printing phonemes does not need it

        controls = controls or ProsodyFlags()
        pitch = controls.pitch_level
        if self.markup:
            from ttsprosody.dropin.ssml_repair import PitchLevels, repair_ssml

            text = repair_ssml(text, PitchLevels(pitch, controls.range_level))
        placeholders = Placeholders(
            voice, self.markup, self.punctuation, self.capitals, self.line_length, pitch
        )
        script = read_script(
            placeholders.hide(text),
            source=self.name,
            folder=Path(self.file).parent if self.file else None,
            language=language,
            markup=self.markup,
            as_engine=True,
        )
        restored = (
            replace(s, items=tuple(chain.from_iterable(map(placeholders.restore, s.items)))) for s in script
        )
        return (sentence for sentence in restored if sentence.items)
