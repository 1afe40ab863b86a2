"""Find the text, and any parameters, in a request body that is plain, JSON, a form or multipart."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple
from urllib.parse import quote_from_bytes, unquote_to_bytes

from werkzeug import Request

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import decode
from ttsprosody.service import limits
from ttsprosody.service.request_parameters import is_parameter
from ttsprosody.synthesis.config import OPTIONS
from ttsprosody.text.format_detection import detect_format

SOURCE = "<request>"
TEXT_FIELDS = ("text", "input", "ssml", "file")

_FORM = "application/x-www-form-urlencoded"
_FIELD = re.compile(rb"(?:^|&)([A-Za-z_][\w-]*)=")  # any other & is part of the text
_URL_ENCODED = re.compile(rb"(?:[\w.~!'()+-]|%[0-9A-Fa-f]{2})++")


class Body(NamedTuple):
    """The text or labels of a request, and the parameters that came with them in the body."""

    content: str | bytes
    parameters: list[tuple[str, str]]


def read_body(request: Request) -> Body:
    """Read a request's text and parameters, adding `markup` if its type or its file's name shows that."""
    content, parameters = _unwrap(request)
    by_name = (detect_format("", file.filename or "") for file in request.files.values())
    by_type = "markdown" if request.mimetype == "text/markdown" else None  # some clients call any text HTML
    markup = next((kind for kind in by_name if kind != "plain"), by_type)
    if markup and "markup" not in request.args:
        parameters = [("markup", markup), *parameters]
    return Body(content, parameters)


def _unwrap(request: Request) -> Body:
    """Take the text and the parameters out of whichever encoding the body has."""
    data, mimetype = raw_body(request, limits.BODY_BYTES), request.mimetype
    if mimetype == "multipart/form-data":
        files = [("text", file.read()) for _, file in request.files.items(multi=True) if file.filename]
        return _from_fields([*files, *request.form.items(multi=True)])
    # curl and urllib call whatever they send a form, so only the content can tell.
    unlabelled = mimetype in ("", _FORM)
    if (unlabelled or mimetype.endswith("json")) and (body := _from_json(data, declared=not unlabelled)):
        return body
    if mimetype == _FORM and (body := _from_form(data)):
        return body
    charset = request.mimetype_params.get("charset", "utf-8").lower()
    # Many clients declare one of these whatever they send.
    detect_charset = charset in ("utf-8", "utf8", "us-ascii", "iso-8859-1")
    return Body(data if detect_charset else decode(data, SOURCE, charset), [])


def raw_body(request: Request, max_bytes: int) -> bytes:
    """Return the body's bytes, refusing one that is empty or over `max_bytes`."""
    if (request.content_length or 0) > max_bytes:
        raise limits.TooLarge(f"the request is over {max_bytes >> 20} MiB; send it in parts")
    if not request.get_data():
        raise InputError("the request has no body; send the text, SSML or labels in it")
    return request.get_data()


def parse_json(data: bytes) -> Any:
    """Parse a JSON body, and report a mistake with its line and column."""
    try:
        parsed = json.loads(data, strict=False)
        json.dumps(parsed, ensure_ascii=False).encode()  # refuses half of a surrogate pair
    except json.JSONDecodeError as error:
        place = f"{SOURCE}:{error.lineno}:{error.colno}"
        raise InputError(f"{place}: this is not JSON ({error.msg}); check its quotes and commas") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{SOURCE}: cannot read this JSON; send a flat object in UTF-8") from error
    return parsed


def json_fields(fields: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Convert a JSON object's fields to (name, value) strings, as a query would give them.

    >>> json_fields({"seed": 3, "joins": False, "voice": None, "set": {"beam": 9}})
    [('seed', '3'), ('joins', 'False'), ('set', 'beam=9')]
    """
    pairs = []
    for name, value in fields.items():
        if name in ("set", "options") and isinstance(value, dict | list):
            settings = [f"{key}={value[key]}" for key in value] if isinstance(value, dict) else value
            pairs += [("set", str(setting)) for setting in settings]
        elif name == "lexicon" and isinstance(value, dict):
            pairs += [(name, f"{word}\t{said}") for word, said in OPTIONS[name].check(value).items()]
        elif name == "skip" and isinstance(value, list):
            pairs.append((name, ",".join(map(str, value))))
        elif isinstance(value, dict | list):
            raise InputError(f"{name}: give a string or a number")
        elif value is not None:
            pairs.append((name, str(value)))
    return pairs


def _from_json(data: bytes, *, declared: bool) -> Body | None:
    """Read the body as JSON, or return None if it is not. `declared` says that its content type is JSON."""
    try:
        parsed = parse_json(data)
    except InputError:
        if declared and data.lstrip().startswith(b"{"):
            raise
        return None
    if isinstance(parsed, dict):
        return _from_fields(json_fields(parsed))
    if declared and isinstance(parsed, str | list):
        return _from_fields(json_fields({"text": parsed}))
    return None


def _from_form(data: bytes) -> Body | None:
    """Read the body as a URL-encoded form, or return None if it is plain text that was labelled as one."""
    unnamed, *parts = _FIELD.split(data.strip())
    names, values = [name.decode() for name in parts[::2]], parts[1::2]
    if unnamed:  # `curl --data-urlencode TEXT` gives its field no name
        unnamed = _finish_curl_encoding(unnamed)
        is_form = _is_url_encoded(unnamed) and all(map(is_parameter, names))
        names, values = ["text", *names], [unnamed, *values]
    elif any(name in TEXT_FIELDS for name in names):
        is_form = names[0] in TEXT_FIELDS or not re.search(rb"\s", values[0])
    else:
        is_form = any(map(_is_url_encoded, values)) and not re.search(rb"\s", data.strip())
    return _from_fields(zip(names, map(_url_decode, values), strict=True)) if is_form else None


def _finish_curl_encoding(text: bytes) -> bytes:
    """Encode the part of a text that `curl --data-urlencode` left as it was.

    curl takes all up to the text's first = for a name, and encodes only the rest.
    """
    head, equals, tail = text.partition(b"=")
    by_curl = b"://" not in head and _is_url_encoded(tail) and (b"%" in tail or tail.count(b"+") > 1)
    return quote_from_bytes(head + equals, safe="").encode() + tail if by_curl else text


def _is_url_encoded(value: bytes) -> bool:
    """Say whether a value can hardly be anything but URL-encoded text.

    >>> [_is_url_encoded(value) for value in (b"Go+home", b"Why%3F", b"1+1", b"C++", b"100%", b"Go + home")]
    [True, True, False, False, False, False]
    """
    spaced = re.search(rb"[^+]\++[^+]", value) and re.search(rb"[A-Za-z]{2}", value)
    return bool(_URL_ENCODED.fullmatch(value) and (spaced or b"%" in value))


def _url_decode(value: bytes) -> bytes:
    """Decode a form's value. One with a space in it was never encoded, so its + and % are its own."""
    return value if b" " in value else unquote_to_bytes(value.replace(b"+", b" "))


def _from_fields(fields: Iterable[tuple[str, str | bytes]]) -> Body:
    """Split fields into the one text and the parameters."""
    texts, parameters = [], []
    for name, value in fields:
        if name in TEXT_FIELDS:
            texts.append(value)
        else:
            parameters.append((name, value if isinstance(value, str) else value.decode(errors="replace")))
    texts = [text for text in texts if text]
    if len(texts) > 1:
        raise InputError(f"the request has {len(texts)} texts or files; send one at a time")
    if not texts:
        raise InputError("the request has no text; put it in a field named text, or send it as text/plain")
    return Body(texts[0], parameters)
