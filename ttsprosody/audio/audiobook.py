"""Write sound that has chapters: as one file that lists them, or as a folder with a file for each."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from ttsprosody.audio.sound_formats import sound_format
from ttsprosody.audio.sound_output import run_ffmpeg, write_sound
from ttsprosody.core.errors import log
from ttsprosody.core.files import PathLike, atomic_outputs, write_errors
from ttsprosody.core.script import Chapter
from ttsprosody.core.units import Floats

_HOLD_CHAPTERS = ("ipod", "mp4", "matroska", "webm")  # ffmpeg's muxers
_LONGEST_NAME = 120  # bytes of a title in a file's name
_LONGEST_TAG = 250  # bytes; MP4 counts a chapter's title in one byte


class Chunk(NamedTuple):
    """Some samples, and the chapter that they belong to."""

    chapter: Chapter | None
    samples: Floats


def write_book(path: Path | None, chunks: Iterable[Chunk], rate: int) -> None:
    """Write sound as `write_sound` does, with its chapters, title and author if the format holds them."""
    chapters: list[tuple[Chapter, int]] = []  # with the first sample of each
    length = 0

    def samples() -> Iterator[Floats]:
        nonlocal length
        for chapter, group in groupby(chunks, lambda chunk: chunk.chapter):
            if chapter:
                chapters.append((chapter, length))
            for chunk in group:
                length += len(chunk.samples)
                yield chunk.samples

    write_sound(path, samples(), rate)
    muxer, _ = (path and sound_format(path).ffmpeg) or ("", "")
    if path and chapters and muxer in _HOLD_CHAPTERS and path.is_file():
        _add_metadata(path, muxer, _ffmetadata(chapters, length, rate))


def _add_metadata(path: Path, muxer: str, metadata: str) -> None:
    """Copy a file's sound into a new file with the metadata, since ffmpeg must know it before it starts."""
    tagged = path.with_name(f"{path.name}.tagged")
    inputs = ["-i", f"file:{path}", "-f", "ffmetadata", "-i", "pipe:0"]
    mapping = "-map 0:a -map_metadata 1 -map_chapters 1 -c copy -fflags +bitexact"
    index_first = ["-movflags", "+faststart"] if muxer in ("ipod", "mp4") else []
    try:
        run_ffmpeg(
            [*inputs, *mapping.split(), *index_first, "-f", muxer, f"file:{tagged}"], [metadata.encode()]
        )
        tagged.replace(path)
    finally:
        tagged.unlink(missing_ok=True)


def _ffmetadata(chapters: Sequence[tuple[Chapter, int]], length: int, rate: int) -> str:
    """Write the tags and the chapters in ffmpeg's metadata format. Several books share only what agrees."""

    def line(key: str, text: str) -> str:
        escaped = re.sub(r"[=;#\\]", r"\\\g<0>", _one_line(text, _LONGEST_TAG))
        # ffmpeg joins a line that ends in a backslash to the next, even if the backslash is escaped.
        return f"{key}={escaped} \n" if escaped.endswith("\\") else f"{key}={escaped}\n"

    titles, authors = ({getattr(c.book, name) for c, _ in chapters} - {""} for name in ("title", "author"))
    lines = [";FFMETADATA1\n"]
    for keys, values in (("title", "album"), titles), (("artist", "album_artist"), authors):
        if len(values) == 1:
            lines += [line(key, *values) for key in keys]
    edges = [round(1000 * sample / rate) for sample in (*(start for _, start in chapters), length)]
    for (chapter, _), start, end in zip(chapters, edges, edges[1:], strict=False):
        lines += [f"[CHAPTER]\nTIMEBASE=1/1000\nSTART={start}\nEND={end}\n", line("title", _title(chapter))]
    return "".join(lines)


def write_chapter_files(folder: PathLike, suffix: str, chunks: Iterable[Chunk], rate: int) -> None:
    """Write a numbered and tagged file for each chapter, all or none. Sound with no chapters is one file."""
    import tempfile

    with write_errors(folder), tempfile.TemporaryDirectory(prefix=".", dir=folder) as scratch:
        titles = []
        for number, (chapter, group) in enumerate(groupby(chunks, lambda chunk: chunk.chapter), 1):
            titles.append(_title(chapter) if chapter else "")
            sound = (chunk.samples for chunk in group)
            write_sound(Path(scratch, f"{number}{suffix}"), sound, rate, tags=_tags(chapter, number))
        width = max(len(str(len(titles))), 2)
        paths = [Path(folder, _file_name(f"{n:0{width}} {t}", suffix)) for n, t in enumerate(titles, 1)]
        with atomic_outputs(paths) as outputs:
            for number, output in enumerate(outputs, 1):
                Path(scratch, f"{number}{suffix}").replace(output)
    if others := sorted(set(Path(folder).glob(f"[0-9][0-9]*{suffix}")) - set(paths)):
        log.warning(f"{others[0]} was there before, and is no chapter of this text; delete it if it is old")


def _title(chapter: Chapter) -> str:
    """Return a chapter's title. What comes before the first heading is named after the book."""
    return chapter.title or chapter.book.title or Path(chapter.book.source).stem.strip("<>")


def _tags(chapter: Chapter | None, number: int) -> dict[str, str]:
    """Return the tags of one chapter's file."""
    if not chapter:
        return {}
    book = chapter.book
    tags = {"title": _title(chapter), "album": book.title, "artist": book.author, "track": str(number)}
    return {key: _one_line(text, _LONGEST_TAG) for key, text in tags.items() if text}


def _file_name(title: str, suffix: str) -> str:
    """Make a file's name that every common file system allows.

    >>> _file_name("03 III: Who/What?", ".mp3")
    '03 III - Who What.mp3'
    """
    allowed = re.sub(r'[\\/:*?"<>|]', " ", title.replace(": ", " - "))
    return _one_line(allowed, _LONGEST_NAME).rstrip(". ") + suffix


def _one_line(text: str, longest: int) -> str:
    """Return text with no control characters, in at most `longest` bytes of UTF-8."""
    line = " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split())
    return line.encode(errors="ignore")[:longest].decode(errors="ignore").rstrip()
