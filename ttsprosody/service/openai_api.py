"""The routes of OpenAI's speech API, for programs that were written for it."""

import json
from base64 import b64encode
from collections.abc import Collection, Iterator
from typing import Any

from flask import Blueprint, Response, jsonify, request

from ttsprosody.audio.sound import resample
from ttsprosody.audio.sound_formats import PCM, sound_format
from ttsprosody.audio.sound_output import encode_sound
from ttsprosody.core.errors import InputError, log, unknown_choice
from ttsprosody.core.files import write_errors
from ttsprosody.core.script import Speaker
from ttsprosody.engines import ENGINES
from ttsprosody.models import MODELS
from ttsprosody.service import limits
from ttsprosody.service.http_transport import one_line, prefetch_first, stream_response
from ttsprosody.service.request_body import json_fields, parse_json, raw_body
from ttsprosody.service.request_parameters import SAY_PARAMETERS, is_parameter
from ttsprosody.service.request_synthesiser import ChatSynthesiser, RequestStyle
from ttsprosody.service.voice_catalogue import VoiceCatalogue
from ttsprosody.synthesis.config import DEFAULT_ENGINE, ENGINE_MODEL

OUTPUT_RATE = 24000  # `pcm` has no header, and clients assume this
RESPONSE_FORMATS = ("mp3", "opus", "aac", "flac", "wav", "pcm")  # each is also a suffix
PREFIX = "/v1"
SLOWEST, FASTEST = 0.25, 4.0

_FEMALE_VOICES = ("nova", "shimmer", "coral", "sage", "marin")
_MALE_VOICES = ("echo", "onyx", "fable", "ash", "ballad", "verse", "cedar")
# OpenAI's voices as SSML would ask for them, so that they hold for any language and engine.
SPEAKERS = (
    {"alloy": Speaker()}
    | {name: Speaker(gender="female", variant=n) for n, name in enumerate(_FEMALE_VOICES, 1)}
    | {name: Speaker(gender="male", variant=n) for n, name in enumerate(_MALE_VOICES, 1)}
)
_OPENAI_MODELS = ("tts-1", "tts-1-hd", "gpt-4o-mini-tts")


class FieldError(InputError):
    """A mistake in one field of a request, which the error response names as its `param`."""

    def __init__(self, field: str, message: object) -> None:
        super().__init__(str(message))
        self.field = field


def blueprint(catalogue: VoiceCatalogue) -> Blueprint:
    """Create the routes under `/v1`: speech, and the lists of models and voices."""
    api = Blueprint("openai", __name__, url_prefix=PREFIX)

    @api.post("/audio/speech")
    def speech() -> Response:
        fields = _request_fields()
        text = fields.pop("input", None)
        if not isinstance(text, str) or not text.strip():
            raise FieldError("input", "input: give the text or SSML to speak, as a string")
        encoding = sound_format(f"speech.{_pop_choice(fields, 'response_format', RESPONSE_FORMATS)}")
        as_events = _pop_choice(fields, "stream_format", ("audio", "sse")) == "sse"
        synthesiser, rate = _make_synthesiser(fields, catalogue, has_header=encoding is not PCM)
        resampled = (resample(part.samples, part.sample_rate, rate) for part in synthesiser.speak(text))
        with write_errors("the sound"):
            chunks = prefetch_first(encode_sound(encoding, resampled, rate))
        if as_events:
            return stream_response(_server_sent_events(chunks), "text/event-stream")
        if encoding.streams:
            return stream_response(chunks, encoding.mimetype)
        return Response(b"".join(chunks), mimetype=encoding.mimetype)

    @api.get("/models")
    def models() -> Response:
        listed = [
            {"id": name, "object": "model", "created": 0, "owned_by": "ttsprosody"} for name in _model_names()
        ]
        return jsonify(object="list", data=listed)

    @api.get("/audio/models")
    def audio_models() -> Response:
        """List the models as Open WebUI asks for them."""
        return jsonify(models=[{"id": name, "name": name} for name in _model_names()])

    @api.get("/audio/voices")
    def voices() -> Response:
        names = [*SPEAKERS, *(voice.name for voice in catalogue.names())]
        return jsonify(voices=[{"id": name, "name": name} for name in names])

    return api


def error_response(reason: object, status: int) -> Response:
    """Make an error response in OpenAI's JSON form."""
    kind = "server_error" if status >= 500 else "invalid_request_error"
    error = {"message": one_line(reason), "type": kind, "param": getattr(reason, "field", None), "code": None}
    return Response(json.dumps({"error": error}), status, mimetype="application/json")


def _request_fields() -> dict[str, Any]:
    """Return the fields of the request's JSON object, without those that are null or empty."""
    fields = parse_json(raw_body(request, limits.BODY_BYTES))
    if not isinstance(fields, dict):
        raise InputError('send a JSON object, such as {"input": "Hello."}')
    return {name: value for name, value in fields.items() if value not in (None, "")}


def _pop_choice(fields: dict[str, Any], name: str, choices: Collection[str]) -> str:
    """Remove a field and return its value, which must be among `choices`. The first is the default."""
    value = str(fields.pop(name, next(iter(choices)))).lower()
    if value not in choices:
        raise FieldError(name, unknown_choice(name, value, choices))
    return value


def _make_synthesiser(
    fields: dict[str, Any], catalogue: VoiceCatalogue, *, has_header: bool
) -> tuple[ChatSynthesiser, int]:
    """Make the synthesiser that a request's fields ask for, and choose the sample rate of the answer."""
    speed, model = (
        _parse_speed(fields.pop("speed", 1)),
        _model_parameters(str(fields.pop("model", _OPENAI_MODELS[0]))),
    )
    voice = fields.pop("voice", "alloy")
    name = str(voice.get("id") if isinstance(voice, dict) else voice)
    speaker = None if name in catalogue.voices else SPEAKERS.get(name.lower())
    voice_parameters = {} if speaker else catalogue.parameters_for(name)
    # Clients add fields for other servers, and must still get their speech.
    if ignored := [field for field in fields if not _is_ours(field, fields[field])]:
        log.warning(one_line(f"{PREFIX}/audio/speech: {', '.join(ignored)} has no effect here"))
    extra = json_fields({field: value for field, value in fields.items() if field not in ignored})
    asked = catalogue.choices(
        [*model.items(), *voice_parameters.items(), *request.args.items(multi=True), *extra], SAY_PARAMETERS
    )
    asked.pop("stream", None)
    settings = catalogue.defaults.complete(asked)
    if not has_header:
        settings["sample_rate"] = asked.get("sample_rate")  # only the client can know of another rate
    # eSpeak's voices have female and male variants. A voice of another engine that was named stays.
    keeps_voice = "engine_voice" in (asked if settings["engine"] == DEFAULT_ENGINE else settings)
    style = RequestStyle(speed, None if keeps_voice else speaker)
    try:
        synthesiser = ChatSynthesiser(settings, style, catalogue.defaults)
        return synthesiser, settings.get("sample_rate") or OUTPUT_RATE
    except InputError as error:
        if voice_parameters.keys() == {"engine_voice"} and f"no voice {name.partition('+')[0]!r}" in str(
            error
        ):
            names = [*SPEAKERS, *catalogue.voices, "an engine voice such as en-gb+f3"]
            raise FieldError("voice", unknown_choice("voice", name, names)) from error
        raise


def _is_ours(field: str, value: Any) -> bool:
    """Say whether a field is one of our parameters. Other servers take a factor as `pitch` and `volume`."""
    return is_parameter(field) and (field not in ("pitch", "volume") or isinstance(value, str))


def _parse_speed(value: Any) -> float:
    """Check the `speed` field, and return it as a factor of the normal rate."""
    try:
        if SLOWEST <= float(str(value)) <= FASTEST:
            return float(value)
    except ValueError:
        pass
    raise FieldError("speed", f"speed {value}: give {SLOWEST:g} to {FASTEST:g}")


def _model_names() -> list[str]:
    """List the names that the `model` field takes: OpenAI's, then our models and engines."""
    return [*_OPENAI_MODELS, *MODELS, ENGINE_MODEL, *ENGINES]


def _model_parameters(name: str) -> dict[str, str]:
    """Return the parameters that the `model` field stands for. OpenAI's own names mean the defaults."""
    if name == "ttsprosody" or name.startswith(("tts-", "gpt-")):  # also with a date after it
        return {}
    if name not in _model_names():
        raise FieldError("model", unknown_choice("model", name, _model_names()))
    return {"engine" if name in ENGINES else "model": name}


def _server_sent_events(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Wrap audio chunks in server-sent events, and end with the `done` event."""

    def event(kind: str, **fields: Any) -> bytes:
        return f"data: {json.dumps({'type': f'speech.audio.{kind}', **fields})}\n\n".encode()

    yield from (event("delta", audio=b64encode(chunk).decode()) for chunk in chunks if chunk)
    yield event("done", usage={"input_tokens": 0, "output_tokens": 0, "total_tokens": 0})
