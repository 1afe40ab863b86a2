"""Read text as people save it, write files whole or not at all, and find the package's own data."""

import codecs
import os
import re
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Literal, TypeAlias

from ttsprosody.core.errors import InputError
from ttsprosody.core.signals import deferred_signals, raise_if_stopped

PathLike: TypeAlias = str | os.PathLike[str]

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)

# Suffixes that name a format of sound, timings, pitch or pictures. Any other says nothing about the content.
_FORMAT_SUFFIXES = re.compile(
    r"""\.(?: 3gp|aac|ac3|aif|aifc|aiff|alac|alaw|amr|ape|au|avi|caf|dts|flac|flv|g722|gsm|m4a|m4b|m4r|m4v|mka
            | mkv|mov|mp2|mp3|mp4|mpeg|mpg|nist|oga|ogg|ogv|opus|pcm|raw|rf64|snd|sph|spx|ulaw|voc|w64|wav
            | weba|webm|wma|wv
            | ass|csv|ctm|eaf|est|html|json|jsonl|lab|lf0|lrc|npy|npz|pho|pitchtier|sbv|smil|srt|ssa|sub
            | textgrid|tsv|ttml|utt|vtt|xlsx|xml|yaml|yml
            | bmp|eps|gif|jpeg|jpg|pdf|png|ps|svg|tif|tiff|webp )""",
    re.VERBOSE,
)


def read_bytes(path: PathLike) -> bytes:
    """Read a file, and raise `InputError` if that fails."""
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}); check the path") from error


def read_text(path: PathLike) -> str:
    """Read a text file in whatever encoding `decode` finds."""
    return decode(read_bytes(path), str(path))


def decode(data: bytes, source: str, declared: str | None = None, cure: str = "save it as UTF-8") -> str:
    """Decode a file's bytes to text with `\\n` line ends, refusing sound and other binary data.

    A byte-order mark decides the encoding, then `declared`, then a guess between UTF-8 and Windows-1252.
    In an error, `source` names the file and `cure` says what to do.
    """
    if re.match(rb"(?s)RIFF....WAVE|fLaC[\0\x80]|OggS\0", data):
        raise InputError(f"{source}: this is a sound file; give a text file")
    encoding = _unicode_encoding(data) or declared or _guess_encoding(data)
    try:
        text = data.decode(encoding)
    except LookupError as error:
        raise InputError(f"{source}:1: unknown encoding {encoding!r}; save it as UTF-8") from error
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{source}:{line}: this is not {encoding} text; {cure}") from error
    if "\0" in text:
        raise InputError(f"{source}: this is a binary file; give a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def is_legacy_encoding(data: bytes) -> bool:
    """Tell whether text is in a legacy code page, and not Unicode with at most a few damaged bytes."""
    if data.isascii() or _unicode_encoding(data):
        return False
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd") - data.count("\ufffd".encode())
    intact = len(text) - len(text.encode("ascii", "ignore")) - damaged  # characters outside ASCII
    return 2 * damaged > intact


def _unicode_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark or UTF-16's zero bytes show, if there is one."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark shows itself by the zero half of each ASCII character.
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > max(8 * min(even, odd), len(data[:400]) / 8):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _guess_encoding(data: bytes) -> str:
    """Choose between UTF-8 and Windows-1252. Text that is neither gets UTF-8, so that decoding fails."""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # Western text has few high bytes in a row, and none that happen to spell UTF-8.
        damaged = not data.decode("utf-8", "ignore").isascii()
        return "utf-8" if damaged or re.search(rb"[\xa1-\xff]{4}", data) else "windows-1252"
    return "utf-8"


def require_format(path: PathLike, suffixes: Collection[str], content: str) -> None:
    """Refuse an output whose suffix names a format other than those in which its `content` is written."""
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes and _FORMAT_SUFFIXES.fullmatch(suffix):
        raise InputError(
            f"{path}: {content} cannot be written as {suffix}; choose from {', '.join(suffixes)}"
        )


@contextmanager
def write_errors(name: PathLike) -> Iterator[None]:
    """Turn a failure to write the output `name` into an `InputError`, unless its reader has merely gone."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{name}: cannot write it ({error.strerror}); choose another output") from error


@contextmanager
def atomic_output(path: PathLike) -> Iterator[Path]:
    """Write a file atomically: yield a scratch file that becomes `path` only if the block succeeds."""
    with atomic_outputs([path]) as (scratch,), write_errors(path):
        yield scratch


@contextmanager
def atomic_outputs(paths: Iterable[PathLike]) -> Iterator[list[Path]]:
    """Yield a scratch file for each path. If the block succeeds they all become their paths, or else none."""
    moves: list[tuple[PathLike, Path, Path]] = []
    try:
        yield [_scratch_file(path, moves) for path in paths]
        raise_if_stopped()
        with deferred_signals():
            for path, scratch, target in moves:
                with write_errors(path):
                    if target.exists():
                        shutil.copymode(target, scratch)
                    scratch.replace(target)
    finally:
        for _, scratch, _ in moves:
            with suppress(OSError):
                scratch.unlink()


def _scratch_file(path: PathLike, moves: list[tuple[PathLike, Path, Path]]) -> Path:
    """Make the file in which `path` is written, and add the path, that file and its target to `moves`."""
    target = Path(path)
    with write_errors(path):
        if target.is_dir():
            raise InputError(f"{path}: this is a folder; name a file to write")
        if target.exists() and not target.is_file():  # a pipe or device cannot be replaced
            return target
        target = target.resolve()
        if target.exists():
            target.open("ab").close()  # honour a read-only file
        scratch = target.with_name(f".{os.urandom(6).hex()}{Path(path).suffix.lower()}")
        moves.append((path, scratch, target))
        scratch.touch(exist_ok=False)
    return scratch


def write_files(contents: Mapping[PathLike, str | bytes]) -> None:
    """Write all of the files or none of them. Text is stored as UTF-8."""
    with atomic_outputs(contents) as scratches:
        for (path, content), scratch in zip(contents.items(), scratches, strict=True):
            with write_errors(path):
                scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def write_file(path: PathLike, content: str | bytes) -> None:
    """Write one file atomically. Text is stored as UTF-8."""
    write_files({path: content})


def make_folder(path: PathLike) -> Path:
    """Create a folder and its parents if they are missing, and return it."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot make this folder ({error.strerror}); choose another") from error
    return Path(path)


@contextmanager
def output_folder(path: PathLike | None) -> Iterator[None]:
    """Make a folder for outputs if one is named, and remove it again if it is new and stays empty."""
    made = make_folder(path) if path is not None and not Path(path).is_dir() else None
    try:
        yield
    finally:
        if made:
            with suppress(OSError):
                made.rmdir()


def require_distinct(paths: Iterable[PathLike | None]) -> None:
    """Refuse to let one file be two outputs, or an output and an input."""
    seen = set()
    for path in paths:
        if path is None or path == "-" or Path(path).is_char_device():
            continue
        if (resolved := os.path.realpath(path)) in seen:
            raise InputError(
                f"{path}: this file is named twice and would be overwritten; name another output"
            )
        seen.add(resolved)


@cache
def shipped_folder(name: Literal["voices", "integration"]) -> Path:
    """Return a folder of data that ships with the package.

    A wheel holds these folders inside the package; a checkout holds them beside it.
    """
    package = Path(__file__).resolve().parent.parent
    return package / f"_{name}" if (package / f"_{name}").is_dir() else package.parent / name
