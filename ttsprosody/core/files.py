"""Read text as people save it, write files whole or not at all, and find the package's own data."""

import codecs
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Literal, TypeAlias

from ttsprosody.core.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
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


@contextmanager
def atomic_output(path: PathLike) -> Iterator[Path]:
    """Write a file atomically: yield a scratch file that becomes `path` only if the block succeeds."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path}: this is a folder; name a file to write")
    try:
        if target.exists() and not target.is_file():  # a pipe or device cannot be replaced
            yield target
            return
        target = target.resolve()
        scratch = target.with_name(f".{os.urandom(6).hex()}{target.suffix}")
        if target.exists():
            target.open("ab").close()  # honour a read-only file
        try:
            scratch.touch(exist_ok=False)
            yield scratch
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot write it ({error.strerror}); choose another output") from error


def write_files(contents: Mapping[PathLike, str | bytes]) -> None:
    """Write all of the files or none of them. Text is stored as UTF-8."""
    with ExitStack() as stack:
        for path, content in contents.items():
            data = content.encode() if isinstance(content, str) else content
            stack.enter_context(atomic_output(path)).write_bytes(data)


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
