"""Read the files inside an EPUB, which is a zip archive, and refuse one that cannot be read safely."""

import io
import posixpath
import re
import zipfile
import zlib
from contextlib import suppress
from unicodedata import normalize
from urllib.parse import unquote

from ttsprosody.core.errors import InputError
from ttsprosody.text import limits
from ttsprosody.text.format_detection import decode_document
from ttsprosody.text.xml_parser import Element, parse_xml

# These only scramble fonts, and are no protection.
_FONT_OBFUSCATION = ("http://www.idpf.org/2008/embedding", "http://ns.adobe.com/pdf/enc#RC")
_ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    OSError,
    ValueError,
    OverflowError,
)
_NO_SIGNS = re.compile(r"[\w\s]+")
_SMALL_BOOK = 3_000_000  # bytes of text that any book may expand to; a novel has a third of that


class Archive:
    """The files of one EPUB. They are read from memory, so no name in it can lead outside it."""

    def __init__(self, data: bytes, source: str, *, is_file: bool) -> None:
        """Open an archive. Unless it `is_file`, it may come from a request, and must be a small book."""
        self.source, self._is_file = source, is_file
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _ZIP_ERRORS:
            raise self.damaged("it is not a whole zip archive") from None
        self._entries = {_key(name): info for info in self._zip.infolist() for name in _spellings(info)}
        self._counted: set[str] = set()
        size = len(data) if is_file else 0
        self._bytes_left = min(max(limits.BOOK_EXPANSION * size, _SMALL_BOOK), limits.BOOK_BYTES)
        self._markup_left = limits.UNFILED_TAGS + 2 * size
        self._signs_left = limits.UNFILED_SIGNS + 10 * size
        self._parsed: set[str] = set()
        self._encrypted: set[str] = set()
        # A book that was unpacked and zipped again may have gained a folder.
        container = min(self.ending_in("meta-inf/container.xml"), key=len, default="")
        self.top = container.removesuffix("meta-inf/container.xml")
        self._encrypted = self._find_encrypted()

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def ending_in(self, ending: str) -> list[str]:
        """Return the names of the files that end so."""
        return [name for name in self._entries if name.endswith(ending) and "__macosx/" not in name]

    def resolve(self, base: str, href: str) -> tuple[str, str]:
        """Return the name of the file and the anchor that a link in the file `base` leads to."""
        path, _, anchor = href.strip().partition("#")
        folder = self.top if path.startswith("/") else posixpath.dirname(base)
        names = [
            _key(posixpath.join(folder, form.lstrip("/"))) if path else base for form in (unquote(path), path)
        ]
        return next((name for name in names if name in self), names[0]), unquote(anchor)

    def place(self, name: str) -> str:
        """Name a file of the book in a message."""
        return f"{self.source}/{self._entries[name].filename!r:.200}".replace("'", "")

    def damaged(self, reason: str) -> InputError:
        """Make the error for a damaged book."""
        return InputError(f"{self.source}: this EPUB is damaged: {reason}; download or export it again")

    def read_text(self, name: str, language: str = "en") -> str:
        """Return the text of one file."""
        if name not in self:
            raise self.damaged(f"it lacks {name!r:.100}")
        info, is_new = self._entries[name], name not in self._counted
        if name in self._encrypted or info.flag_bits & 1:
            raise InputError(f"{self.source}: this book is encrypted (DRM); get a copy without it")
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise self.damaged("it is packed in a way that EPUB does not allow")
        self._counted.add(name)
        self._spend(size=info.file_size if is_new else 0)
        try:
            with self._zip.open(info) as file:
                data = file.read(info.file_size + 1)  # its size may be a lie
        except _ZIP_ERRORS:
            raise self.damaged(f"{info.filename!r:.100} cannot be unpacked") from None
        self._spend(markup=data.count(b"<") + data.count(b"&") if is_new else 0)
        return decode_document(data, self.place(name), language, lenient=True)

    def read_xml(self, name: str) -> Element:
        """Parse one file as XML."""
        return parse_xml(self.read_text(name), self.place(name))

    def count_parsed(self, name: str, text: str) -> None:
        """Count a parsed file's text, once: what its entities have added, and its signs.

        Signs take long to read and no time to say, so a limit on the length of speech does not stop them.
        """
        if name not in self._parsed:
            self._parsed.add(name)
            self._spend(size=max(len(text) - self._entries[name].file_size, 0))
            self._spend(signs=len(_NO_SIGNS.sub("", text.replace("_", "-"))))

    def _spend(self, *, size: int = 0, markup: int = 0, signs: int = 0) -> None:
        """Count a file against what a book of this size may hold."""
        self._bytes_left -= size
        self._markup_left -= markup
        self._signs_left -= signs
        if min(self._bytes_left, self._markup_left, self._signs_left) < 0:
            cure = "export it again, or split it" if self._is_file else "use -f, or in Python give a folder"
            raise InputError(f"{self.source}: its text expands past the limit for a book; {cure}")

    def _find_encrypted(self) -> set[str]:
        """Return the names of the files that are listed as encrypted."""
        if (listing := f"{self.top}meta-inf/encryption.xml") not in self:
            return set()
        return {
            self.resolve(self.top, file.attributes.get("URI", ""))[0]
            for entry in self.read_xml(listing).find("encrypteddata")
            if not any(
                m.attributes.get("Algorithm") in _FONT_OBFUSCATION for m in entry.find("encryptionmethod")
            )
            for file in entry.find("cipherreference")
        }


def _key(name: str) -> str:
    """Return a file's name in one form, since books made on Windows or macOS differ from their own links."""
    return posixpath.normpath(normalize("NFC", name.replace("\\", "/")).lower())


def _spellings(info: zipfile.ZipInfo) -> list[str]:
    """Return a file's name, and the name that it has if it is UTF-8 without saying so."""
    with suppress(UnicodeError):
        return [info.filename, info.filename.encode("cp437").decode()]
    return [info.filename]
