"""The service's routes."""

from collections.abc import Collection, Iterable, Mapping
from importlib.metadata import version
from itertools import chain
from typing import Any

from flask import Flask, Response, jsonify, request
from werkzeug.exceptions import HTTPException

from ttsprosody.audio.sound import pcm, wav_bytes, wav_header
from ttsprosody.core.errors import InputError
from ttsprosody.service import festival, limits, openai_api, page, relay
from ttsprosody.service.bodies import raw_body, read_body
from ttsprosody.service.catalogue import Catalogue
from ttsprosody.service.choices import PREDICT, SAY
from ttsprosody.service.origins import refuse_other_origins
from ttsprosody.service.replies import begun, one_line, streamed
from ttsprosody.service.speaking import RequestSynthesiser, as_bytes, check_labels
from ttsprosody.synthesis.api import predict
from ttsprosody.synthesis.speech import concatenate
from ttsprosody.voice.store import Voice

_ROUTES = "use POST /say, /timings, /predict or /v1/audio/speech, or GET / or /status"


def create_app(voices: Mapping[str, Voice], host_names: Collection[str]) -> Flask:
    """Requests choose among `voices`, and are addressed to an IP address or to one of `host_names`."""
    app, catalogue = Flask(__name__), Catalogue(voices)
    app.config["MAX_FORM_MEMORY_SIZE"] = limits.BODY_BYTES
    app.before_request(lambda: refuse_other_origins(host_names))
    app.register_blueprint(page.routes(catalogue))
    app.register_blueprint(openai_api.routes(catalogue))

    def choices(allowed: Collection[str], in_body: Iterable[tuple[str, str]] = ()) -> dict[str, Any]:
        return catalogue.choices([*request.args.items(multi=True), *in_body], allowed)

    @app.get("/status")
    def status() -> Response:
        described = {
            name: {"language": v.info.language, "models": v.info.models} for name, v in voices.items()
        }
        return jsonify(service="ttsprosody", version=version("ttsprosody"), voices=described)

    @app.post("/say")
    def say() -> Response:
        text, parameters = read_body(request)
        chosen = choices(SAY, parameters)
        streaming, synthesiser = chosen.pop("stream", True), RequestSynthesiser(chosen)
        parts, rate = begun(synthesiser.speak(text)), synthesiser.sample_rate
        if streaming:
            return streamed(chain([wav_header(rate, None)], (pcm(p.samples) for p in parts)), "audio/wav")
        return Response(wav_bytes(concatenate(list(parts)).samples, rate), mimetype="audio/wav")

    @app.post("/timings")
    def timings() -> Response:
        text, parameters = read_body(request)
        chosen = choices(SAY, parameters)
        chosen.pop("stream", None)
        return jsonify(concatenate(list(RequestSynthesiser(chosen).speak(text))).timings)

    @app.post("/predict")
    def predict_labels() -> Response:
        content, parameters = read_body(request)
        chosen, labels = choices((*PREDICT, "to"), parameters), as_bytes(content)
        to = chosen.pop("to", "").lower()
        check_labels(labels, chosen.get("language"))
        kind = "application/octet-stream" if to == "lf0" else "text/plain"
        return Response(predict(labels, **chosen).serialise(to), mimetype=kind)

    @app.post("/festival")
    def festival_job() -> Response:
        chosen, body = choices((*PREDICT, "wave")), raw_body(request, limits.FESTIVAL_BODY_BYTES)
        chosen.pop("wave", None)  # how many bytes of the body follow the utterance
        cut = max(len(body) - request.args.get("wave", 0, int), 0)
        return Response(festival.answer(body[:cut], body[cut:], **chosen), content_type=relay.CONTENT_TYPE)

    @app.errorhandler(InputError)
    def refuse_input(error: InputError) -> Response:
        return _refusal(error, 413 if isinstance(error, limits.TooLarge) else 400)

    @app.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> Response:
        return _refusal(_ROUTES if error.code in (404, 405) else error.description, error.code or 500)

    return app


def _refusal(reason: object, status: int) -> Response:
    if request.path.startswith(f"{openai_api.PREFIX}/"):
        return openai_api.refusal(reason, status)
    headers = {"X-Content-Type-Options": "nosniff"}
    return Response(f"{one_line(reason)}\n", status, headers, mimetype="text/plain")
