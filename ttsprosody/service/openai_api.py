"""Speech for programs that were written for OpenAI's API."""

import json
from base64 import b64encode
from collections.abc import Collection, Iterator
from typing import Any

from flask import Blueprint, Response, jsonify, request

from ttsprosody.audio.sound import resample
from ttsprosody.core.errors import InputError, log, unknown
from ttsprosody.core.script import Speaker
from ttsprosody.engines import ENGINES
from ttsprosody.models import MODELS
from ttsprosody.service import limits
from ttsprosody.service.bodies import json_fields, parse_json, raw_body
from ttsprosody.service.catalogue import Catalogue
from ttsprosody.service.choices import SAY, is_parameter
from ttsprosody.service.encoding import ENCODINGS, RATE
from ttsprosody.service.replies import begun, one_line, streamed
from ttsprosody.service.speaking import Manner, RequestSynthesiser
from ttsprosody.synthesis.config import ENGINE_MODEL

PREFIX = "/v1"
SLOWEST, FASTEST = 0.25, 4.0

_WOMEN = ("nova", "shimmer", "coral", "sage", "marin")
_MEN = ("echo", "onyx", "fable", "ash", "ballad", "verse", "cedar")
# As SSML would ask for them, so that they hold for any language and engine.
SPEAKERS = (
    {"alloy": Speaker()}
    | {name: Speaker(gender="female", variant=n) for n, name in enumerate(_WOMEN, 1)}
    | {name: Speaker(gender="male", variant=n) for n, name in enumerate(_MEN, 1)}
)
_THEIR_MODELS = ("tts-1", "tts-1-hd", "gpt-4o-mini-tts")


class FieldError(InputError):
    def __init__(self, field: str, message: object) -> None:
        super().__init__(str(message))
        self.field = field


def routes(catalogue: Catalogue) -> Blueprint:
    api = Blueprint("openai", __name__, url_prefix=PREFIX)

    @api.post("/audio/speech")
    def speech() -> Response:
        fields = _fields()
        text = fields.pop("input", None)
        if not isinstance(text, str) or not text.strip():
            raise FieldError("input", "input: give the text or SSML to speak, as a string")
        encoding = ENCODINGS[_one_of(fields, "response_format", ENCODINGS)]
        as_events = _one_of(fields, "stream_format", ("audio", "sse")) == "sse"
        parts = _synthesiser(fields, catalogue).speak(text)
        chunks = begun(encoding.encode(resample(part.samples, part.sample_rate, RATE) for part in parts))
        if as_events:
            return streamed(_events(chunks), "text/event-stream")
        if encoding.streams:
            return streamed(chunks, encoding.mimetype)
        return Response(b"".join(chunks), mimetype=encoding.mimetype)

    @api.get("/models")
    def models() -> Response:
        listed = [
            {"id": name, "object": "model", "created": 0, "owned_by": "ttsprosody"} for name in _models()
        ]
        return jsonify(object="list", data=listed)

    @api.get("/audio/voices")
    def voices() -> Response:
        names = [*SPEAKERS, *(voice.name for voice in catalogue.names())]
        return jsonify(voices=[{"id": name, "name": name} for name in names])

    return api


def refusal(reason: object, status: int) -> Response:
    kind = "server_error" if status >= 500 else "invalid_request_error"
    error = {"message": one_line(reason), "type": kind, "param": getattr(reason, "field", None), "code": None}
    return Response(json.dumps({"error": error}), status, mimetype="application/json")


def _fields() -> dict[str, Any]:
    fields = parse_json(raw_body(request, limits.BODY_BYTES))
    if not isinstance(fields, dict):
        raise InputError('send a JSON object, such as {"input": "Hello."}')
    return {name: value for name, value in fields.items() if value not in (None, "")}


def _one_of(fields: dict[str, Any], name: str, choices: Collection[str]) -> str:
    """The first is the default."""
    value = str(fields.pop(name, next(iter(choices)))).lower()
    if value not in choices:
        raise FieldError(name, unknown(name, value, choices))
    return value


def _synthesiser(fields: dict[str, Any], catalogue: Catalogue) -> RequestSynthesiser:
    speed, model = _speed(fields.pop("speed", 1)), _model(str(fields.pop("model", _THEIR_MODELS[0])))
    voice = fields.pop("voice", "alloy")
    name = str(voice.get("id") if isinstance(voice, dict) else voice)
    speaker = None if name in catalogue.voices else SPEAKERS.get(name.lower())
    named = {} if speaker else catalogue.parameters_for(name)
    # Clients add fields for other servers, and must still get their speech.
    if ignored := [field for field in fields if not is_parameter(field)]:
        log.warning(one_line(f"{PREFIX}/audio/speech: {', '.join(ignored)} has no effect here"))
    extra = json_fields({field: value for field, value in fields.items() if field not in ignored})
    chosen = catalogue.choices([*model.items(), *named.items(), *request.args.items(multi=True), *extra], SAY)
    chosen.pop("stream", None)
    manner = Manner(speed, None if "engine_voice" in chosen else speaker)
    try:
        return RequestSynthesiser(chosen, manner)
    except InputError as error:
        if named.keys() == {"engine_voice"} and f"no voice {name.partition('+')[0]!r}" in str(error):
            names = [*SPEAKERS, *catalogue.voices, "an engine voice such as en-gb+f3"]
            raise FieldError("voice", unknown("voice", name, names)) from error
        raise


def _speed(value: Any) -> float:
    try:
        if SLOWEST <= float(str(value)) <= FASTEST:
            return float(value)
    except ValueError:
        pass
    raise FieldError("speed", f"speed {value}: give {SLOWEST:g} to {FASTEST:g}")


def _models() -> list[str]:
    return [*_THEIR_MODELS, *MODELS, ENGINE_MODEL, *ENGINES]


def _model(name: str) -> dict[str, str]:
    if name == "ttsprosody" or name.startswith(("tts-", "gpt-")):  # also with a date after it
        return {}
    if name not in _models():
        raise FieldError("model", unknown("model", name, _models()))
    return {"engine" if name in ENGINES else "model": name}


def _events(chunks: Iterator[bytes]) -> Iterator[bytes]:
    def event(kind: str, **fields: Any) -> bytes:
        return f"data: {json.dumps({'type': f'speech.audio.{kind}', **fields})}\n\n".encode()

    yield from (event("delta", audio=b64encode(chunk).decode()) for chunk in chunks if chunk)
    yield event("done", usage={"input_tokens": 0, "output_tokens": 0, "total_tokens": 0})
