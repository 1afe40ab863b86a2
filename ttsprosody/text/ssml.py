"""Walk an SSML document, checking all of it, into text with its context, breaks, marks and clips."""

import re
from dataclasses import replace
from pathlib import Path
from typing import get_args

from ttsprosody.core.errors import InputError, log
from ttsprosody.core.script import Break, Clip, Mark, Strength
from ttsprosody.text import markup, values
from ttsprosody.text.document import Document, quoted
from ttsprosody.text.markup import Element
from ttsprosody.text.pieces import Context, Edge, Lexicon, Piece, Pronunciation, Text
from ttsprosody.text.pls import read_lexicon
from ttsprosody.text.pronounce import pronounce
from ttsprosody.text.say_as import BLEEPED, ORDINARY, say_as
from ttsprosody.text.signs import clean
from ttsprosody.text.styles import STYLES
from ttsprosody.text.words import words_of

# The supported elements and their attributes. Any of them may have xml:lang and xml:id too.
ATTRIBUTES = {
    "speak": "version",
    "p": "",
    "s": "",
    "w": "",
    "token": "",
    "lang": "",
    "voice": "name gender age variant languages language",
    "prosody": "pitch range contour rate duration volume",
    "emphasis": "level",
    "break": "time strength",
    "mark": "name",
    "sub": "alias",
    "phoneme": "ph alphabet",
    "say-as": "interpret-as format detail language",
    "audio": "src soundLevel",
    "lexicon": "uri type",
    "lookup": "ref",
}
_UNSPOKEN = ("meta", "metadata", "desc")
_OLD_NAMES = {"paragraph": "p", "sentence": "s"}
_EDGES = {"speak": Edge.PARAGRAPH, "p": Edge.PARAGRAPH, "s": Edge.SENTENCE}
_AZURE = re.compile(r"""xmlns:mstts|<mstts:|name\s*=\s*["'][a-z]{2,3}-[\w:-]{1,60}Neural""")
_BLEEP = Path(__file__).with_name("bleep.flac")  # 1 kHz for 0.35 s


def read_ssml(text: str, source: str, folder: Path | None, context: Context) -> list[Text | Piece]:
    root = markup.parse(text, source)
    walk = _Walk(Document(source, folder, azure=bool(_AZURE.search(text))))
    walk.content(root, replace(context, lexicons=walk.load_lexicons(root, context.language)))
    walk.end_text()
    for message, place in walk.document.warnings.items():
        log.warning("%s: %s", place, message)
    return walk.pieces


class _Walk:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.pieces: list[Text | Piece] = []
        self.lexicons: dict[str, Lexicon] = {}
        self.run: list[Text] = []  # text that only marks interrupt
        self.in_word = False

    def content(self, element: Element, context: Context) -> None:
        for child in element.children:
            if isinstance(child, str):
                self.run.append(Text(clean(child, verbatim=context.verbatim), context))
            else:
                self.element(child, context)

    def element(self, element: Element, context: Context) -> None:
        name = _OLD_NAMES.get(element.name, element.name)
        if name in _UNSPOKEN:
            return
        if name == "bookmark" and "mark" in element.attributes:  # Azure's spelling
            element, name = (
                Element("mark", {"name": element.attributes["mark"]}, element.line, element.children),
                "mark",
            )
        self.check_support(element, name)
        if name == "mark":
            self.run.append(Text("", context, [(0, Mark(self.document.require(element, "name")))]))
            self.content(element, context)
            return
        context = self.context_inside(element, name, context)
        self.part_words(name)
        if name == "break":
            self.pause(element, context)
        if not self.replaced(element, name, context):
            in_word = self.in_word
            self.in_word = in_word or name in ("w", "token")
            self.content(element, context)
            self.in_word = in_word
        self.part_words(name)

    def part_words(self, name: str) -> None:
        """SSML lets no word span a tag, except inside `w`."""
        if name in _EDGES:
            self.add(_EDGES[name])
        elif not self.in_word:
            self.end_text()

    def add(self, *pieces: Piece) -> None:
        self.end_text()
        self.pieces += pieces

    def end_text(self) -> None:
        if not self.run:
            return
        marks, length = [], 0
        for part in self.run:
            marks += [(length, mark) for _, mark in part.marks]
            length += len(part.text)
        # The parts differ only inside `w`, where a style on part of the word goes to all of it.
        styled = max(self.run, key=_markedness).context
        self.pieces.append(Text("".join(part.text for part in self.run), styled, marks))
        self.run = []

    def check_support(self, element: Element, name: str) -> None:
        if name not in ATTRIBUTES:
            self.document.warn(element, f"<{element.tag}> is not supported; its words are kept")
            return
        for attribute in element.attributes:
            known = attribute in (*ATTRIBUTES[name].split(), "xml:lang", "xml:id")
            if not known and not attribute.startswith("xmlns") and not attribute.endswith(":schemaLocation"):
                self.document.warn(element, f"<{name}> attribute {attribute} is not supported and is ignored")

    def context_inside(self, element: Element, name: str, context: Context) -> Context:
        style = STYLES[name](self.document, element, context.style) if name in STYLES else context.style
        if language := self.language_of(element, name):
            style = replace(style, speaker=replace(style.speaker, language=language))
        lexicons = context.lexicons
        if name == "lookup":
            ref = self.document.require(element, "ref")
            if ref not in self.lexicons:
                raise self.document.error(element, f"no lexicon has xml:id={quoted(ref)}; add a <lexicon>")
            lexicons = (self.lexicons[ref], *lexicons)
        language, in_sentence = style.speaker.language or context.language, context.in_sentence or name == "s"
        return Context(language, style, lexicons, in_sentence, context.as_engine)

    @staticmethod
    def language_of(element: Element, name: str) -> str:
        googles = element.attributes.get("language", "") if name in ("voice", "say-as") else ""
        return element.attributes.get("xml:lang", googles).strip()

    def pause(self, element: Element, context: Context) -> None:
        strengths: tuple[Strength, ...] = get_args(Strength)
        time = self.document.read(element, "time", values.seconds)
        strength = self.document.read(element, "strength", lambda value: values.choice(value, strengths))
        self.document.spend(element, time or 0.0)
        self.add(Break(time, "medium" if time is None and strength is None else strength, context.style))

    def replaced(self, element: Element, name: str, context: Context) -> bool:
        """Add what is heard in place of the element's content, if anything is."""
        if name == "audio":
            return self.clip(element, context)
        if name == "say-as":
            kind = self.document.require(element, "interpret-as").strip().lower()
            if kind in ORDINARY:
                return False
            if kind in BLEEPED:
                self.add(*self.marks_in(element), Clip(_BLEEP, context.style))
                return True
            options = (element.attributes.get(option, "") for option in ("format", "detail"))
            try:
                said = say_as(clean(element.text), kind, *options, context=context)
            except InputError as reason:
                self.document.warn(element, f"<say-as> {reason}; it is read as ordinary text")
                return False
        elif name in ("sub", "phoneme"):
            attribute = "alias" if name == "sub" else "ph"
            self.document.require(element, attribute)
            alphabet = element.attributes.get("alphabet", "ipa")
            if name == "phoneme" and alphabet.strip().lower() != "ipa":
                self.document.warn(element, f"alphabet {quoted(alphabet)} is not supported; write IPA")
                return False
            text = self.document.read(element, attribute, values.pronunciation) or ""
            said = pronounce(words_of(element.text, context), Pronunciation(text, name == "phoneme"), context)
            if said and name == "sub" and element.text.rstrip().endswith("."):
                said[-1].abbreviated = True
        else:
            return False
        self.add(*self.marks_in(element), *said)
        return True

    def marks_in(self, element: Element) -> list[Mark]:
        """Every mark is reported, even from content that is not spoken as written."""
        if element.name != "audio" and next(element.find("break"), None):
            self.document.warn(element, f"<{element.name}> holds only text, so a <break> in it is ignored")
        return [Mark(self.document.require(mark, "name")) for mark in element.find("mark")]

    def clip(self, element: Element, context: Context) -> bool:
        style, src = context.style, element.attributes.get("src", "")
        level = self.document.read(element, "soundLevel", lambda value: values.volume(value, style.volume))
        try:
            path = _playable(self.document.locate(src))
        except InputError as reason:
            self.document.warn(element, f"<audio> {quoted(src)} {reason}; its fallback text is used")
            return False
        self.add(
            *self.marks_in(element), Clip(path, style if level is None else replace(style, volume=level))
        )
        return True

    def load_lexicons(self, root: Element, language: str) -> tuple[Lexicon, ...]:
        """Read every lexicon, and return those that apply everywhere, as in SSML 1.0: the last first."""
        everywhere: dict[Lexicon, None] = {}
        loaded: dict[Path, Lexicon] = {}
        refs = {lookup.attributes.get("ref") for lookup in root.find("lookup")}
        for element in root.find("lexicon"):
            uri, lexicon = self.document.require(element, "uri"), Lexicon()
            try:
                path = self.document.locate(uri)
            except InputError as reason:
                self.document.warn(element, f"<lexicon> {quoted(uri)} {reason}; it is ignored")
            else:
                lexicon = loaded[path] = loaded.get(path) or read_lexicon(
                    path, self.document.warnings, language
                )
            name = element.attributes.get("xml:id")
            if name:
                self.lexicons[name] = lexicon
            if lexicon.entries and not (name and refs):
                everywhere[lexicon] = None
        return tuple(reversed(everywhere))


def _markedness(part: Text) -> tuple[int, ...]:
    style, spoken = part.context.style, bool(part.text.strip())
    return spoken, style.emphasis is not None, len(style.prosody), style.rate != 1, style.volume != 0


def _playable(path: Path) -> Path:
    import soundfile

    try:
        frames = soundfile.info(path).frames
    except (RuntimeError, OSError, TypeError):  # TypeError is a headerless .raw file
        frames = 0
    if frames <= 0:
        raise InputError("is not a sound file that can be played")
    return path
