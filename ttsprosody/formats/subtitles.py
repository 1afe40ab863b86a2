"""SubRip (SRT) and WebVTT subtitles, as the words that were spoken."""

import html
from collections.abc import Iterable

from ttsprosody.text.subtitle_parser import Subtitle, has_cues, parse_subtitles
from ttsprosody.text.subtitles import SENTENCE_GAP, lacks_full_stops

Cue = Subtitle


def is_subtitles(content: str) -> bool:
    """Tell whether text is SubRip or WebVTT."""
    return content.lstrip().startswith("WEBVTT") or has_cues(content)


def spoken_text(content: str, source: str) -> str:
    r"""Return the words alone, with a blank line wherever only a pause shows the end of a sentence.

    >>> spoken_text("1\n00:00:01,000 --> 00:00:02,000\n[door] <i>Who is\nthere?</i>\n", "a.srt")
    'Who is there?'
    """
    cues = parse_subtitles(content, source)
    whole = " ".join(cue.text for cue in cues)
    if not lacks_full_stops(whole):
        return " ".join(whole.split())
    gaps = [following.start - cue.end for cue, following in zip(cues, [*cues[1:], cues[-1]], strict=True)]
    return "".join(
        c.text + ("\n\n" if gap >= SENTENCE_GAP else " ") for c, gap in zip(cues, gaps, strict=True)
    )


def serialise_webvtt(cues: Iterable[Cue], note: str) -> str:
    """Write cues as WebVTT, with `note` as a comment at the top."""
    import pysubs2

    subtitles = pysubs2.SSAFile()
    for start, end, text, *_ in cues:
        subtitles.append(pysubs2.SSAEvent(round(1000 * start), round(1000 * end), html.escape(text, False)))
    return subtitles.to_string("vtt").replace("WEBVTT\n", f"WEBVTT\n\nNOTE {note}\n", 1)
