"""The service's routes."""

from collections.abc import Collection, Iterable, Mapping
from importlib.metadata import version
from itertools import chain
from typing import Any

from flask import Flask, Response, jsonify, request
from werkzeug.exceptions import HTTPException

from ttsprosody.audio.sound import pcm, wav_bytes, wav_header
from ttsprosody.core.errors import InputError
from ttsprosody.service import limits, openai_api, relay
from ttsprosody.service.bodies import raw_body, read_body
from ttsprosody.service.catalogue import VoiceCatalogue
from ttsprosody.service.choices import PREDICT, SAY
from ttsprosody.service.festival import answer_job
from ttsprosody.service.origins import refuse_other_origins
from ttsprosody.service.page import page_blueprint
from ttsprosody.service.replies import one_line, prefetch_first, stream_response
from ttsprosody.service.speaking import RequestSynthesiser, as_bytes, check_labels
from ttsprosody.synthesis.api import predict
from ttsprosody.synthesis.speech import concatenate
from ttsprosody.voice.store import Voice

_ROUTES_HINT = "use POST /say, /timings, /predict or /v1/audio/speech, or GET / or /status"


def create_app(voices: Mapping[str, Voice], host_names: Collection[str]) -> Flask:
    """Create the service's Flask app.

    Requests choose among `voices`, and must be addressed to an IP address or to one of `host_names`.
    """
    app, catalogue = Flask(__name__), VoiceCatalogue(voices)
    app.config["MAX_FORM_MEMORY_SIZE"] = limits.BODY_BYTES
    app.before_request(lambda: refuse_other_origins(host_names))
    app.register_blueprint(page_blueprint(catalogue))
    app.register_blueprint(openai_api.blueprint(catalogue))

    def request_settings(allowed: Collection[str], in_body: Iterable[tuple[str, str]] = ()) -> dict[str, Any]:
        """Turn the parameters of the query and the body into checked keyword arguments."""
        return catalogue.choices([*request.args.items(multi=True), *in_body], allowed)

    @app.get("/status")
    def status() -> Response:
        """Report the version and the voices."""
        described = {
            name: {"language": voice.info.language, "models": voice.info.models}
            for name, voice in voices.items()
        }
        return jsonify(service="ttsprosody", version=version("ttsprosody"), voices=described)

    @app.post("/say")
    def say_route() -> Response:
        """Speak the body as WAV, which is streamed unless the request says otherwise."""
        text, parameters = read_body(request)
        settings = request_settings(SAY, parameters)
        streaming, synthesiser = settings.pop("stream", True), RequestSynthesiser(settings)
        parts, rate = prefetch_first(synthesiser.speak(text)), synthesiser.sample_rate
        if streaming:
            return stream_response(
                chain([wav_header(rate, None)], (pcm(p.samples) for p in parts)), "audio/wav"
            )
        return Response(wav_bytes(concatenate(list(parts)).samples, rate), mimetype="audio/wav")

    @app.post("/timings")
    def timings() -> Response:
        """Speak the body, and return only its timings."""
        text, parameters = read_body(request)
        settings = request_settings(SAY, parameters)
        settings.pop("stream", None)
        return jsonify(concatenate(list(RequestSynthesiser(settings).speak(text))).timings)

    @app.post("/predict")
    def predict_labels() -> Response:
        """Predict a contour for the phone labels in the body."""
        content, parameters = read_body(request)
        settings, labels = request_settings((*PREDICT, "to"), parameters), as_bytes(content)
        to = settings.pop("to", "").lower()
        check_labels(labels, settings.get("language"))
        mimetype = "application/octet-stream" if to == "lf0" else "text/plain"
        return Response(predict(labels, **settings).serialise(to), mimetype=mimetype)

    @app.post("/festival")
    def festival_job() -> Response:
        """Answer one sentence of the Festival module."""
        settings, body = request_settings((*PREDICT, "wave")), raw_body(request, limits.FESTIVAL_BODY_BYTES)
        settings.pop("wave", None)  # how many bytes of the body follow the utterance
        wave_start = max(len(body) - request.args.get("wave", 0, int), 0)
        return Response(
            answer_job(body[:wave_start], body[wave_start:], **settings), content_type=relay.CONTENT_TYPE
        )

    @app.errorhandler(InputError)
    def refuse_input(error: InputError) -> Response:
        return _error_response(error, 413 if isinstance(error, limits.TooLarge) else 400)

    @app.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> Response:
        return _error_response(
            _ROUTES_HINT if error.code in (404, 405) else error.description, error.code or 500
        )

    return app


def _error_response(reason: object, status: int) -> Response:
    """Make an error response: OpenAI's JSON under its prefix, and one line of text elsewhere."""
    if request.path.startswith(f"{openai_api.PREFIX}/"):
        return openai_api.error_response(reason, status)
    headers = {"X-Content-Type-Options": "nosniff"}
    return Response(f"{one_line(reason)}\n", status, headers, mimetype="text/plain")
