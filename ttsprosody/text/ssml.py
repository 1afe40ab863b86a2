"""Read an SSML document into runs of text, breaks, marks and clips."""

import re
from array import array
from dataclasses import replace
from pathlib import Path
from typing import get_args

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Break, Clip, Mark, Strength
from ttsprosody.linguistics.language_tags import base_language, is_american
from ttsprosody.text.english.homographs import reading_for_role
from ttsprosody.text.pls_lexicon import read_lexicon
from ttsprosody.text.pronunciations import ALPHABETS, apply_pronunciation
from ttsprosody.text.reader_types import (
    DraftToken,
    Lexicon,
    Piece,
    Pronunciation,
    ReadingContext,
    TextBoundary,
    TextRun,
)
from ttsprosody.text.say_as import BLEEPED_KINDS, PLAIN_TEXT_KINDS, expand_say_as
from ttsprosody.text.ssml_attributes import (
    STYLE_ELEMENTS,
    parse_choice,
    parse_pronunciation,
    parse_seconds,
    parse_volume,
)
from ttsprosody.text.ssml_document import Document, quoted
from ttsprosody.text.tokeniser import clean_run, clean_text, tokenise_text
from ttsprosody.text.xml_offsets import locate_text, offsets_of
from ttsprosody.text.xml_parser import Element, parse_xml

# The supported elements and their attributes. Any of them may have xml:lang and xml:id too.
ATTRIBUTES = {
    "speak": "version",
    "p": "",
    "s": "",
    "w": "role",
    "token": "role",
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
_BOUNDARIES = {"speak": TextBoundary.PARAGRAPH, "p": TextBoundary.PARAGRAPH, "s": TextBoundary.SENTENCE}
_AZURE = re.compile(r"""xmlns:mstts|<mstts:|name\s*=\s*["'][a-z]{2,3}-[\w:-]{1,60}Neural""")
_BLEEP = Path(__file__).with_name("bleep.flac")  # 1 kHz for 0.35 s


def read_ssml(text: str, source: str, folder: Path | None, context: ReadingContext) -> list[TextRun | Piece]:
    """Read and check a whole SSML document, log its warnings, and return its pieces in order."""
    root = parse_xml(text, source)
    locate_text(root, text)
    reader = _SsmlReader(Document(source, folder, azure=bool(_AZURE.search(text))))
    lexicons = (*context.lexicons, *reader.load_lexicons(root, context.language))
    reader.read_children(root, replace(context, lexicons=lexicons))
    reader.flush_text()
    reader.document.log_warnings()
    return reader.pieces


class _SsmlReader:
    """Walks the element tree of one document and collects its pieces."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.pieces: list[TextRun | Piece] = []
        self.lexicons: dict[str, Lexicon] = {}
        self.pending_text: list[TextRun] = []  # text that only marks interrupt
        self.in_word = False  # inside a `w` or `token` element

    def read_children(self, element: Element, context: ReadingContext) -> None:
        """Read the text and the elements inside an element."""
        for child in element.children:
            if isinstance(child, str):
                self.pending_text.append(clean_run(child, context, offsets_of(child)))
            else:
                self.read_element(child, context)

    def read_element(self, element: Element, context: ReadingContext) -> None:
        """Read one element and its content."""
        name = _OLD_NAMES.get(element.name, element.name)
        if name in _UNSPOKEN:
            return
        if name == "bookmark" and "mark" in element.attributes:  # Azure's spelling
            name = "mark"
            element = Element(name, {"name": element.attributes["mark"]}, element.line, element.children)
        self.check_support(element, name)
        if name == "mark":
            self.pending_text.append(
                TextRun("", context, [(0, Mark(self.document.require_attribute(element, "name")))])
            )
            self.read_children(element, context)
            return
        context = self.context_inside(element, name, context)
        self.separate_words(name)
        if name == "break":
            self.add_break(element, context)
        if not self.add_replacement(element, name, context):
            in_word = self.in_word
            self.in_word = in_word or name in ("w", "token")
            self.read_children(element, context)
            self.in_word = in_word
        self.separate_words(name)

    def separate_words(self, name: str) -> None:
        """End the current word at a tag. SSML lets no word span a tag, except inside `w`."""
        if name in _BOUNDARIES:
            self.add(_BOUNDARIES[name])
        elif not self.in_word:
            self.flush_text()

    def add(self, *pieces: Piece) -> None:
        """Add pieces after the pending text."""
        self.flush_text()
        self.pieces += pieces

    def flush_text(self) -> None:
        """Join the pending text and marks into one run, and add it to the pieces."""
        if not self.pending_text:
            return
        marks, length = [], 0
        for part in self.pending_text:
            marks += [(length, mark) for _, mark in part.marks]
            length += len(part.text)
        # The parts differ only inside `w`, where a style on part of the word goes to all of it.
        styled = max(self.pending_text, key=_style_priority).context
        text = "".join(part.text for part in self.pending_text)
        offsets = array("i", (offset for part in self.pending_text for offset in part.offsets))
        self.pieces.append(TextRun(text, styled, marks, offsets if len(offsets) == len(text) else ()))
        self.pending_text = []

    def check_support(self, element: Element, name: str) -> None:
        """Warn of an element or attribute that is not supported."""
        if name not in ATTRIBUTES:
            self.document.warn(element, f"<{element.tag}> is not supported; its words are kept")
            return
        for attribute in element.attributes:
            known = attribute in (*ATTRIBUTES[name].split(), "xml:lang", "xml:id")
            if not known and not attribute.startswith("xmlns") and not attribute.endswith(":schemaLocation"):
                self.document.warn(element, f"<{name}> attribute {attribute} is not supported and is ignored")

    def context_inside(self, element: Element, name: str, context: ReadingContext) -> ReadingContext:
        """Return the style, language and lexicons that apply inside an element."""
        style = (
            STYLE_ELEMENTS[name](self.document, element, context.style)
            if name in STYLE_ELEMENTS
            else context.style
        )
        if language := self.language_of(element, name):
            style = replace(style, speaker=replace(style.speaker, language=language))
        lexicons = context.lexicons
        if name == "lookup":
            ref = self.document.require_attribute(element, "ref")
            if ref not in self.lexicons:
                raise self.document.error(element, f"no lexicon has xml:id={quoted(ref)}; add a <lexicon>")
            lexicons = (self.lexicons[ref], *lexicons)
        language = style.speaker.language or context.language
        in_sentence = context.in_sentence or name == "s"
        return replace(context, language=language, style=style, lexicons=lexicons, in_sentence=in_sentence)

    @staticmethod
    def language_of(element: Element, name: str) -> str:
        """Return an element's `xml:lang`, or Google's `language`, or "" if it has neither."""
        google_language = element.attributes.get("language", "") if name in ("voice", "say-as") else ""
        return element.attributes.get("xml:lang", google_language).strip()

    def add_break(self, element: Element, context: ReadingContext) -> None:
        """Add the break that a `break` element asks for."""
        strengths: tuple[Strength, ...] = get_args(Strength)
        time = self.document.read_attribute(element, "time", parse_seconds)
        strength = self.document.read_attribute(
            element, "strength", lambda value: parse_choice(value, strengths)
        )
        self.document.add_duration(element, time or 0.0)
        self.add(Break(time, "medium" if time is None and strength is None else strength, context.style))

    def add_replacement(self, element: Element, name: str, context: ReadingContext) -> bool:
        """Add what is heard in place of the element's content, and return whether there is any such thing."""
        if name == "audio":
            return self.add_clip(element, context)
        if name == "say-as":
            kind = self.document.require_attribute(element, "interpret-as").strip().lower()
            if kind in PLAIN_TEXT_KINDS:
                return False
            if kind in BLEEPED_KINDS:
                self.add(*self.marks_in(element), Clip(_BLEEP, context.style))
                return True
            options = (element.attributes.get(option, "") for option in ("format", "detail"))
            try:
                spoken = expand_say_as(clean_text(element.text), kind, *options, context=context)
            except InputError as reason:
                self.document.warn(element, f"<say-as> {reason}; it is read as ordinary text")
                return False
            whole = TextRun(element.text, context, offsets=offsets_of(element))
            for word in spoken:
                word.offsets = whole.locate(
                    len(whole.text) - len(whole.text.lstrip()), len(whole.text.rstrip())
                )
        elif name in ("sub", "phoneme"):
            attribute = "alias" if name == "sub" else "ph"
            self.document.require_attribute(element, attribute)
            alphabet = element.attributes.get("alphabet", "ipa").strip().lower()
            if name == "phoneme" and alphabet not in ALPHABETS:
                self.document.warn(
                    element, f"alphabet {quoted(alphabet)} is not supported; write IPA or X-SAMPA"
                )
                return False
            text = self.document.read_attribute(element, attribute, parse_pronunciation) or ""
            if name == "phoneme":
                text = ALPHABETS[alphabet](text)
            written, is_ipa = tokenise_text(element.text, context, offsets_of(element)), name == "phoneme"
            spoken = apply_pronunciation(written, Pronunciation(text, is_ipa), context, keep_spelling=is_ipa)
            if spoken and name == "sub" and element.text.rstrip().endswith("."):
                spoken[-1].abbreviated = True
        elif name in ("w", "token") and "role" in element.attributes:
            spoken = self.word_in_role(element, context)
            if not spoken:
                return False
        else:
            return False
        self.add(*self.marks_in(element), *spoken)
        return True

    def word_in_role(self, element: Element, context: ReadingContext) -> list[DraftToken]:
        """Return the word of a `w` element as its `role` pronounces it, or warn and return nothing."""
        role, words = element.attributes["role"], tokenise_text(element.text, context, offsets_of(element))
        is_bare = all(isinstance(child, str) or child.name == "mark" for child in element.children)
        if is_bare and len(words) == 1 and base_language(context.language) == "en":
            ipa = reading_for_role(words[0].text, role, american=is_american(context.language))
            if ipa:
                return apply_pronunciation(words, Pronunciation(ipa, is_ipa=True), context)
        self.document.warn(element, f"role {quoted(role)} gives this word no reading; use <phoneme>")
        return []

    def marks_in(self, element: Element) -> list[Mark]:
        """Return the marks inside replaced content, because they must still be reported."""
        if element.name != "audio" and next(element.find("break"), None):
            self.document.warn(element, f"<{element.name}> holds only text, so a <break> in it is ignored")
        return [Mark(self.document.require_attribute(mark, "name")) for mark in element.find("mark")]

    def add_clip(self, element: Element, context: ReadingContext) -> bool:
        """Add the sound file of an `audio` element. If it cannot be played, warn and return False."""
        style, src = context.style, element.attributes.get("src", "")
        level = self.document.read_attribute(
            element, "soundLevel", lambda value: parse_volume(value, style.volume)
        )
        try:
            path = _check_playable(self.document.resolve_file(src))
        except InputError as reason:
            self.document.warn(element, f"<audio> {quoted(src)} {reason}; its fallback text is used")
            return False
        self.add(
            *self.marks_in(element), Clip(path, style if level is None else replace(style, volume=level))
        )
        return True

    def load_lexicons(self, root: Element, language: str) -> tuple[Lexicon, ...]:
        """Read every lexicon, and return those that apply everywhere, as in SSML 1.0: the last first."""
        everywhere: dict[Lexicon, None] = {}  # an ordered set
        loaded: dict[Path, Lexicon] = {}
        refs = {lookup.attributes.get("ref") for lookup in root.find("lookup")}
        for element in root.find("lexicon"):
            uri, lexicon = self.document.require_attribute(element, "uri"), Lexicon()
            try:
                path = self.document.resolve_file(uri)
            except InputError as reason:
                self.document.warn(element, f"<lexicon> {quoted(uri)} {reason}; it is ignored")
            else:
                if path not in loaded:
                    loaded[path] = read_lexicon(path, self.document.warnings, language)
                lexicon = loaded[path]
            name = element.attributes.get("xml:id")
            if name:
                self.lexicons[name] = lexicon
            if lexicon.entries and not (name and refs):
                everywhere[lexicon] = None
        return tuple(reversed(everywhere))


def _style_priority(part: TextRun) -> tuple[int, ...]:
    """Rank the parts of a word by how far their style departs from the default."""
    style, spoken = part.context.style, bool(part.text.strip())
    return spoken, style.emphasis is not None, len(style.prosody), style.rate != 1, style.volume != 0


def _check_playable(path: Path) -> Path:
    """Return the path, or raise `InputError` if it is not a sound file with samples."""
    import soundfile

    try:
        frames = soundfile.info(path).frames
    except (RuntimeError, OSError, TypeError):  # TypeError is a headerless .raw file
        frames = 0
    if frames <= 0:
        raise InputError("is not a sound file that can be played")
    return path
