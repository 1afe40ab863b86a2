"""Write plain text or Markdown as SSML that is read in the same way."""

import html
import re

from ttsprosody.service.bodies import SOURCE
from ttsprosody.text.lines import plain_text
from ttsprosody.text.markdown import read_markdown
from ttsprosody.text.pieces import Context, Edge, Text
from ttsprosody.text.recognise import recognise

_CONTROL_CODES = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")  # XML allows none


def to_ssml(text: str, language: str) -> str:
    """Convert plain text or Markdown to SSML that is read in the same way. SSML is returned as it is."""
    kind, context = recognise(text, SOURCE), Context(language)
    if kind == "ssml":
        return text
    paragraphs = [[""]]  # each a list of titles, items or runs of prose
    for piece in read_markdown(text, SOURCE, context) if kind == "markdown" else plain_text(text, context):
        if isinstance(piece, Text):
            paragraphs[-1][-1] += _text_to_ssml(piece)
        elif piece is Edge.PARAGRAPH:
            paragraphs.append([""])
        else:
            paragraphs[-1].append("")
    written = list(filter(None, map(_join_paragraph, paragraphs)))
    if len(written) < 2:
        return f"<speak>{''.join(written)}</speak>"
    return "<speak>\n" + "".join(f"  <p>{paragraph}</p>\n" for paragraph in written) + "</speak>"


def _text_to_ssml(piece: Text) -> str:
    """Escape a piece of text, and wrap it in `<emphasis>` if it is emphasised."""
    text, level = html.escape(_CONTROL_CODES.sub(" ", piece.text), quote=False), piece.context.style.emphasis
    words = text.strip()
    return text.replace(words, f'<emphasis level="{level}">{words}</emphasis>') if level and words else text


def _join_paragraph(parts: list[str]) -> str:
    """Join the parts of a paragraph, each in `<s>` if there are several."""
    parts = [part.strip() for part in parts if part.strip()]
    return parts[0] if len(parts) == 1 else " ".join(f"<s>{part}</s>" for part in parts)
