"""Carry eSpeak's `[[phonemes]]`, named symbols and own `say-as` through our reader as placeholder words."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from html import unescape

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Item, Mark, Speaker, Token
from ttsprosody.dropin import capitals
from ttsprosody.dropin.symbol_names import spoken_mnemonics, symbol_name, with_capitals_named
from ttsprosody.engines.espeak.engine import voice_name
from ttsprosody.engines.espeak.input_text import phoneme_input
from ttsprosody.engines.espeak.library import session

_PHONEMES = r"\[\[(?P<phonemes>(?:(?!\[\[|]]).)*+)]]"
_MARKUP = r"""<mark\ name="tts:style\ punctuation\ (?P<mode>\w*)"/>
    | <say-as[^>]*(?:"(?:tts:\w+|characters|glyphs)")[^>]*>(?P<spelled>.*?)</say-as>
    | <(?P<whole>say-as|sub|phoneme|metadata|audio)\b.*?</(?P=whole)>
    | <!--.*?--> | <!\[CDATA\[ | ]]> | <[A-Za-z?!/][^<>]*+>
    | (?P<entity>&\#?\w++;)(?P=entity)*+"""
_SYMBOLS = r"(?P<sign>[^\w\s]|_)(?P=sign)*+"
# With no word before them, eSpeak names these and does not take them for punctuation.
_OPENING = r"\A\s*+(?P<opening>(?:[(\[]?[:!]|\.\./)[-:!=()\]]*+)"
_LINE_END = r"(?P<line_end>[^\S\n]*+\n)"
_PLACEHOLDER = re.compile(r"Zq(\d+)qzq")  # our reader takes it for a word, but no language has it
_CLAUSE_ENDS = ".,;:?!…。，、；：？！।؟،"
_COUNTED_REPEATS = 4  # from this many, a repeated symbol is counted and not named each time

# Given the voice and the -k in force, it returns the mnemonics of each word to say.
Pronouncer = Callable[[str, int], Sequence[str]]


@dataclass
class Placeholders:
    """The placeholder words of one text.

    Call `hide` on the text before the reader parses it, and then `restore` on each item in order.
    """

    voice: str
    markup: bool
    punctuation: str | None
    capitals: int
    line_length: int
    pitch: float
    _hidden: list[tuple[str, Pronouncer]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._named_symbols, self._capitals, self._line_start = self.punctuation, self.capitals, 0

    def hide(self, text: str) -> str:
        """Replace everything that only eSpeak can read with placeholder words."""
        patterns = [_PHONEMES]
        if self.markup:
            patterns.append(_MARKUP)
        if self.punctuation is None:
            patterns.append(_OPENING)
        patterns.append(_SYMBOLS)
        if self.line_length > 0:
            patterns.append(_LINE_END)
        return re.sub("|".join(patterns), self._replace_match, text, flags=re.DOTALL | re.VERBOSE)

    def restore(self, item: Item) -> Iterator[Item]:
        """Yield the items to say for one parsed item, expanding placeholders and signalling capitals."""
        if isinstance(item, Mark) and item.name.startswith("tts:style "):
            if item.name.startswith("tts:style capital_letters "):
                self._capitals = capitals.MODES.get(item.name.rpartition(" ")[2], self.capitals)
        elif not isinstance(item, Token):
            yield item
        elif (match := _PLACEHOLDER.match(item.text)) and int(match[1]) < len(self._hidden):
            text, pronounce = self._hidden[int(match[1])]
            words = pronounce(self._voice_of(item.style.speaker), self._capitals)
            for i, word in enumerate(words, 1):
                punctuation = item.punctuation if i == len(words) else ""
                token = Token(text, punctuation, mnemonics=word, style=item.style)
                if self._capitals != capitals.WORD and text[:1].isupper() and i == 1:
                    yield from self._signal_capitals(replace(token, text=text[:1]))
                else:
                    yield token
        else:
            yield from self._signal_capitals(item)

    def _signal_capitals(self, token: Token) -> list[Item]:
        """Signal a token's capitals in the mode that is in force."""
        voice = self._voice_of(token.style.speaker) if self._capitals == capitals.WORD else self.voice
        return capitals.signal_capitals(token, self._capitals, voice, self.pitch)

    def _voice_of(self, speaker: Speaker) -> str:
        """Return the eSpeak voice that the document names if it exists, or else the default one.

        Synthesis chooses in the same way.
        """
        if not speaker.name and not speaker.language:
            return self.voice
        try:
            with session(name := voice_name(speaker)):
                return name
        except InputError:
            return self.voice

    def _add_placeholder(self, text: str, pronounce: Pronouncer) -> str:
        """Store what to say for `text`, and return the placeholder word that stands for it."""
        self._hidden.append((text, pronounce))
        return f" Zq{len(self._hidden) - 1}qzq"

    def _replace_match(self, match: re.Match[str]) -> str:
        """Return the replacement for one match of `hide`'s pattern."""
        found = match.groupdict()
        if (phonemes := found["phonemes"]) is not None:
            written = phoneme_input(unescape(phonemes) if self.markup else phonemes)
            return self._add_placeholder("phonemes", lambda voice, _: spoken_mnemonics(written, voice)) + " "
        if (spelled := found.get("spelled")) is not None:
            return self._replace_spelled(match[0], unescape(spelled).strip()) + " "
        if (mode := found.get("mode")) is not None:
            by_mode = {"none": None, "all": "", "some": self.punctuation or None}
            self._named_symbols = by_mode.get(mode, self.punctuation)
        if (opening := found.get("opening")) and spoken_mnemonics(opening, self.voice):
            return self._add_placeholder(opening, lambda voice, _: spoken_mnemonics(opening, voice)) + " "
        if found.get("line_end"):
            return self._replace_line_end(match)
        if sign := found["sign"] or found.get("entity"):
            return self._replace_symbols(match, unescape(sign), len(match[0]) // len(sign))
        return match[0]

    def _replace_spelled(self, element: str, text: str) -> str:
        """Return a placeholder for a `say-as` element that eSpeak spells out itself."""

        def pronounce(voice: str, mode: int) -> Sequence[str]:
            """Return the element's mnemonics, with capitals named if `mode` asks for that."""
            return spoken_mnemonics(with_capitals_named(element) if mode == capitals.WORD else element, voice)

        # The dot keeps a spelled "a" from being taken for the article.
        return self._add_placeholder(f"{text}." if len(text) == 1 else text or "space", pronounce)

    def _replace_symbols(self, match: re.Match[str], sign: str, count: int) -> str:
        """Return the replacement for `count` repeats of a symbol: its name if it is to be read out."""
        before = match.string[max(match.start() - 1, 0) : match.start()]
        after = match.string[match.end() : match.end() + 20]
        lone_dot = match[0] == "." and before == " " and after[:1] == " " and after.lstrip()[:1].islower()
        named = self._named_symbols is not None and (
            sign in self._named_symbols if self._named_symbols else _is_symbol(sign)
        )
        if not named and not lone_dot:
            is_bracket = sign in ("<", ">") and before in " -\n" and not after[:1].strip()
            # eSpeak only pauses at a lone angle bracket, but our engine would name it.
            return "(" if is_bracket else match[0]
        if sign == "." and count >= 3:
            sign, count = "…", 1
        ends_clause = sign in _CLAUSE_ENDS and (not sign.isascii() or not re.match(r"""[^\s<"')\]]""", after))
        ends_clause = ends_clause and not (sign == "." and after.lstrip(" ")[:1].islower())
        if not symbol_name(sign, self.voice, ends_clause=ends_clause):
            return match[0]
        name = self._add_placeholder(sign, lambda voice, _: symbol_name(sign, voice, ends_clause=ends_clause))
        said = name * count if count < _COUNTED_REPEATS else f"{name} {count}{name}"
        return said + (f"{sign} " if ends_clause else " ")

    def _replace_line_end(self, match: re.Match[str]) -> str:
        """Return the replacement for a line end: a semicolon if the line is shorter than -l."""
        line, self._line_start = match.string[self._line_start : match.start()], match.end()
        line = re.sub("<[^<>]*>", "", line) if self.markup else line
        if not line.strip() or line[-1] in _CLAUSE_ENDS:
            return match[0]
        clause = re.split(rf"[{_CLAUSE_ENDS}]\s+", line)[-1]
        return ";\n" if len(clause) < self.line_length else match[0]


def _is_symbol(character: str) -> bool:
    """Return whether a character is punctuation or a symbol."""
    return len(character) == 1 and unicodedata.category(character)[0] in "PS"
