"""Read text as espeak-ng does: its sources, its encodings, `[[phonemes]]` and spoken punctuation."""

import os
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import read_bytes
from ttsprosody.core.script import Item, Sentence, Token
from ttsprosody.engines.espeak.library import Notation, session
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.text.reader import read_script
from ttsprosody.text.recognise import decode_document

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
_PHONEMES = r"\[\[(?P<phonemes>(?:(?!\[\[|]]).)*+)]]"
_MARKUP = r"<[A-Za-z?!/][^<>]*+>|&\#?\w++;"
_SIGN = r"(?!(?<=\w)['’]\w|(?<=\d)[.,]\d)(?P<sign>[^\w\s]|_)"  # but not in "it's" or "3.5"
_STAND_IN = re.compile(r"Zq(\d+)qzq")  # a word to the reader, and to no language


@dataclass(frozen=True)
class Input:
    words: Sequence[str] = ()
    file: str | None = None
    whole: bool = False  # standard input at once, and in place of the words
    encoding: int = 0  # 0 guesses
    markup: bool = False
    punctuation: str | None = None  # the signs to read out; if empty, all of them

    @property
    def name(self) -> str:
        return self.file or ("<text>" if self.words and not self.whole else "<stdin>")

    def texts(self, language: str) -> Iterable[str]:
        """One text, or from standard input each line as it arrives."""
        if self.file and self.file != "-":
            return [self._decode(read_bytes(self.file), language)]
        if self.name == "<text>":
            return [self._decode(os.fsencode(" ".join(self.words)), language)]
        if sys.stdin is None:
            raise InputError("standard input is closed; give the words, or a file with -f")
        if self.file or self.whole or self.encoding == SIXTEEN_BIT:
            return [self._decode(sys.stdin.buffer.read(), language)]
        lines = (self._decode(line, language) for line in sys.stdin.buffer)
        if not self.markup:
            return lines
        from ttsprosody.dropin.tags import documents

        return documents(lines)

    def _decode(self, data: bytes, language: str) -> str:
        """A bad byte does not silence the rest."""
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

    def script(self, text: str, voice: str, language: str) -> Iterator[Sentence]:
        """Phonemes and named signs pass through the reader as stand-in words."""
        if self.markup:
            from ttsprosody.dropin.tags import mended

            text = mended(text)
        hidden: list[Token] = []

        def hide(token: Token) -> str:
            hidden.append(token)
            return f" Zq{len(hidden) - 1}qzq"

        def stand_in(match: re.Match[str]) -> str:
            if (phonemes := match["phonemes"]) is not None:
                return "".join(hide(Token(ipa, ipa=ipa)) for ipa in _to_ipa(phonemes, voice)) + " "
            if (sign := match.groupdict().get("sign")) and self._reads_out(sign):
                ends_clause = sign in ".,;:?!" and not text[match.end() : match.end() + 1].strip()
                return hide(Token(sign, spell=True)) + (sign if ends_clause else " ")
            return match[0]

        def restored(item: Item) -> Item:
            if isinstance(item, Token) and (match := _STAND_IN.match(item.text)):
                for token in hidden[int(match[1]) :][:1]:
                    return replace(token, punctuation=item.punctuation, style=item.style)
            return item

        patterns = [_PHONEMES] + [_MARKUP] * self.markup + [_SIGN] * (self.punctuation is not None)
        script = read_script(
            re.sub("|".join(patterns), stand_in, text, flags=re.DOTALL),
            source=self.name,
            folder=Path(self.file).parent if self.file else None,
            language=language,
            markup=self.markup,
        )
        return (replace(sentence, items=tuple(map(restored, sentence.items))) for sentence in script)

    def _reads_out(self, sign: str) -> bool:
        return sign in self.punctuation if self.punctuation else unicodedata.category(sign).startswith("P")


def _to_ipa(mnemonics: str, voice: str) -> list[str]:
    """One string a word."""
    with session(voice) as espeak:
        return espeak.trace(f"[[{mnemonics}]]", Notation(ipa=True)).split()
