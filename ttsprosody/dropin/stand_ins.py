"""Phonemes, named signs and eSpeak's own `say-as` pass through our reader as stand-in words."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from html import unescape

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Item, Mark, Speaker, Token
from ttsprosody.dropin import capitals, naming
from ttsprosody.engines.espeak.engine import voice_name
from ttsprosody.engines.espeak.library import session

_PHONEMES = r"\[\[(?P<phonemes>(?:(?!\[\[|]]).)*+)]]"
_MARKUP = r"""<mark\ name="tts:style\ punctuation\ (?P<mode>\w*)"/>
    | <say-as[^>]*(?:"(?:tts:\w+|characters|glyphs)")[^>]*>(?P<spelled>.*?)</say-as>
    | <(?P<whole>say-as|sub|phoneme|metadata|audio)\b.*?</(?P=whole)>
    | <!--.*?--> | <!\[CDATA\[ | ]]> | <[A-Za-z?!/][^<>]*+>
    | (?P<entity>&\#?\w++;)(?P=entity)*+"""
_SIGNS = r"(?P<sign>[^\w\s]|_)(?P=sign)*+"
# With no word before them, eSpeak names these and does not take them for punctuation.
_OPENING = r"\A\s*+(?P<opening>(?:[(\[]?[:!]|\.\./)[-:!=()\]]*+)"
_LINE_END = r"(?P<line_end>[^\S\n]*+\n)"
_STAND_IN = re.compile(r"Zq(\d+)qzq")  # a word to the reader, and to no language
_CLAUSE_ENDS = ".,;:?!…。，、；：？！।؟،"
_COUNTED = 4  # so many of one sign are counted, not repeated

Saying = Callable[[str, int], Sequence[str]]  # mnemonics, a word each, from the voice and the -k in force


@dataclass
class StandIns:
    """For one text. `hide` goes before the reader, and `restore` takes its items in order."""

    voice: str
    markup: bool
    punctuation: str | None
    capitals: int
    line_length: int
    pitch: float
    _hidden: list[tuple[str, Saying]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._named, self._capitals, self._line_start = self.punctuation, self.capitals, 0

    def hide(self, text: str) -> str:
        patterns = [_PHONEMES, *[_MARKUP] * self.markup, *[_OPENING] * (self.punctuation is None), _SIGNS]
        patterns += [_LINE_END] * (self.line_length > 0)
        return re.sub("|".join(patterns), self._stand_in, text, flags=re.DOTALL | re.VERBOSE)

    def restore(self, item: Item) -> Iterator[Item]:
        if isinstance(item, Mark) and item.name.startswith("tts:style "):
            if item.name.startswith("tts:style capital_letters "):
                self._capitals = capitals.MODES.get(item.name.rpartition(" ")[2], self.capitals)
        elif not isinstance(item, Token):
            yield item
        elif (match := _STAND_IN.match(item.text)) and int(match[1]) < len(self._hidden):
            text, saying = self._hidden[int(match[1])]
            words = saying(self._voice_of(item.style.speaker), self._capitals)
            for i, word in enumerate(words, 1):
                token = Token(text, item.punctuation * (i == len(words)), mnemonics=word, style=item.style)
                is_signalled = self._capitals != capitals.WORD and text[:1].isupper() and i == 1
                yield from self._signalled(replace(token, text=text[:1])) if is_signalled else [token]
        else:
            yield from self._signalled(item)

    def _signalled(self, token: Token) -> list[Item]:
        voice = self._voice_of(token.style.speaker) if self._capitals == capitals.WORD else self.voice
        return capitals.signalled(token, self._capitals, voice, self.pitch)

    def _voice_of(self, speaker: Speaker) -> str:
        """As the narrators choose: the default voice, unless the document names one that exists."""
        if not speaker.name and not speaker.language:
            return self.voice
        try:
            with session(name := voice_name(speaker)):
                return name
        except InputError:
            return self.voice

    def _word(self, text: str, saying: Saying) -> str:
        self._hidden.append((text, saying))
        return f" Zq{len(self._hidden) - 1}qzq"

    def _stand_in(self, match: re.Match[str]) -> str:
        found = match.groupdict()
        if (phonemes := found["phonemes"]) is not None:
            written = f"[[{unescape(phonemes) if self.markup else phonemes}]]"
            return self._word("phonemes", lambda voice, _: naming.spoken(written, voice)) + " "
        if (spelled := found.get("spelled")) is not None:
            return self._spelled(match[0], unescape(spelled).strip()) + " "
        if (mode := found.get("mode")) is not None:
            self._named = {"none": None, "all": "", "some": self.punctuation or None}.get(
                mode, self.punctuation
            )
        if (opening := found.get("opening")) and naming.spoken(opening, self.voice):
            return self._word(opening, lambda voice, _: naming.spoken(opening, voice)) + " "
        if found.get("line_end"):
            return self._line_end(match)
        if sign := found["sign"] or found.get("entity"):
            return self._signs(match, unescape(sign), len(match[0]) // len(sign))
        return match[0]

    def _spelled(self, element: str, text: str) -> str:
        def saying(voice: str, mode: int) -> Sequence[str]:
            return naming.spoken(
                naming.with_capitals_named(element) if mode == capitals.WORD else element, voice
            )

        return self._word(f"{text}." if len(text) == 1 else text or "space", saying)  # a letter is no article

    def _signs(self, match: re.Match[str], sign: str, count: int) -> str:
        before, after = (
            match.string[max(match.start() - 1, 0) : match.start()],
            match.string[match.end() : match.end() + 20],
        )
        lone_dot = match[0] == "." and before == " " and after[:1] == " " and after.lstrip()[:1].islower()
        named = self._named is not None and (sign in self._named if self._named else _is_sign(sign))
        if not named and not lone_dot:
            is_bracket = sign in ("<", ">") and before in " -\n" and not after[:1].strip()
            return "(" if is_bracket else match[0]  # which eSpeak pauses at, and our engine would name
        if sign == "." and count >= 3:
            sign, count = "…", 1
        ends = sign in _CLAUSE_ENDS and (not sign.isascii() or not re.match(r"""[^\s<"')\]]""", after))
        ends = ends and not (sign == "." and after.lstrip(" ")[:1].islower())
        if not naming.sign_name(sign, self.voice, ends_clause=ends):
            return match[0]
        name = self._word(sign, lambda voice, _: naming.sign_name(sign, voice, ends_clause=ends))
        said = name * count if count < _COUNTED else f"{name} {count}{name}"
        return said + (f"{sign} " if ends else " ")

    def _line_end(self, match: re.Match[str]) -> str:
        """A short line ends its clause."""
        line, self._line_start = match.string[self._line_start : match.start()], match.end()
        line = re.sub("<[^<>]*>", "", line) if self.markup else line
        if not line.strip() or line[-1] in _CLAUSE_ENDS:
            return match[0]
        clause = re.split(rf"[{_CLAUSE_ENDS}]\s+", line)[-1]
        return ";\n" if len(clause) < self.line_length else match[0]


def _is_sign(character: str) -> bool:
    return len(character) == 1 and unicodedata.category(character)[0] in "PS"
