"""`serve`: the HTTP service's routes, and the function that starts it."""

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from importlib.metadata import version
from itertools import chain
from typing import Any, Unpack

from flask import Flask, Response, jsonify, request
from waitress.channel import ClientDisconnected
from werkzeug.exceptions import HTTPException

from ttsprosody.audio.sound import pcm, wav_bytes, wav_header
from ttsprosody.core.errors import InputError, MissingLibrary, log
from ttsprosody.core.files import PathLike
from ttsprosody.core.processes import keep_running
from ttsprosody.core.signals import until_stopped
from ttsprosody.service import access, espeak_jobs, limits, openai_api, relay
from ttsprosody.service.festival_jobs import answer_job
from ttsprosody.service.http_transport import one_line, open_http_server, prefetch_first, stream_response
from ttsprosody.service.relay import DEFAULT_HOST, DEFAULT_PORT
from ttsprosody.service.request_body import raw_body, read_body
from ttsprosody.service.request_parameters import PREDICT_PARAMETERS, SAY_PARAMETERS, free_text_options
from ttsprosody.service.request_synthesiser import RequestSynthesiser, as_bytes, check_labels
from ttsprosody.service.voice_catalogue import VoiceCatalogue
from ttsprosody.service.web_page import page_blueprint
from ttsprosody.synthesis.api import predict, say
from ttsprosody.synthesis.config import SayOptions, Use, takes_options
from ttsprosody.synthesis.speech import concatenate
from ttsprosody.voice import store
from ttsprosody.voice.store import Voice

_ROUTES_HINT = "use POST /say, /timings, /predict or /v1/audio/speech, or GET / or /status"


def create_app(
    voices: Mapping[str, Voice] | VoiceCatalogue,
    host_names: Collection[str],
    origins: Collection[str] = (),
    key: str | None = None,
) -> Flask:
    """Create the service's Flask app. Requests choose among `voices`, and `access.guard` checks the rest."""
    app = Flask(__name__)
    catalogue = voices if isinstance(voices, VoiceCatalogue) else VoiceCatalogue(voices)
    app.config["MAX_FORM_MEMORY_SIZE"] = limits.BODY_BYTES
    access.guard(app, host_names, origins, key)
    app.register_blueprint(page_blueprint(catalogue))
    app.register_blueprint(openai_api.blueprint(catalogue))

    def request_settings(allowed: Collection[str], in_body: Iterable[tuple[str, str]] = ()) -> dict[str, Any]:
        """Turn the parameters of the query and the body into checked keyword arguments."""
        return catalogue.choices([*request.args.items(multi=True), *in_body], allowed)

    def synthesiser_for(parameters: Iterable[tuple[str, str]]) -> tuple[RequestSynthesiser, bool]:
        """Make the synthesiser that a request asks for, and say whether its sound may be streamed."""
        settings = catalogue.defaults.complete(request_settings(SAY_PARAMETERS, parameters))
        streaming = settings.pop("stream", True)
        return RequestSynthesiser(settings, defaults=catalogue.defaults), streaming

    @app.get(access.HEALTH)
    def health() -> Response:
        """Show that the service answers, and nothing else."""
        return jsonify(status="ok")

    @app.get("/status")
    def status() -> Response:
        """Report the version and the voices."""
        described = {
            name: {"language": voice.info.language, "models": voice.info.models}
            for name, voice in catalogue.voices.items()
        }
        return jsonify(service="ttsprosody", version=version("ttsprosody"), voices=described)

    @app.post("/say")
    def say_route() -> Response:
        """Speak the body as WAV, which is streamed unless the request says otherwise."""
        text, parameters = read_body(request)
        synthesiser, streaming = synthesiser_for(parameters)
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
        synthesiser, _ = synthesiser_for(parameters)
        return jsonify(concatenate(list(synthesiser.speak(text))).timings)

    @app.post("/predict")
    def predict_labels() -> Response:
        """Predict a contour for the phone labels in the body."""
        content, parameters = read_body(request)
        settings, labels = request_settings((*PREDICT_PARAMETERS, "to"), parameters), as_bytes(content)
        to = settings.pop("to", "").lower()
        check_labels(labels, settings.get("language"))
        mimetype = "application/octet-stream" if to == "lf0" else "text/plain"
        return Response(predict(labels, **settings).serialise(to), mimetype=mimetype)

    @app.post(relay.FESTIVAL)
    def festival_job() -> Response:
        """Answer one sentence of the Festival module."""
        settings, body = (
            request_settings((*PREDICT_PARAMETERS, "wave")),
            raw_body(request, limits.FESTIVAL_BODY_BYTES),
        )
        settings.pop("wave", None)  # how many bytes of the body follow the utterance
        wave_start = max(len(body) - request.args.get("wave", 0, int), 0)
        answer = answer_job(body[:wave_start], body[wave_start:], **settings)
        return Response(answer, content_type=relay.CONTENT_TYPES[relay.FESTIVAL])

    @app.post(relay.ESPEAK)
    def espeak_job() -> Response:
        """Speak one text of `ttsprosody-espeak`."""
        ours = [(name, value) for name, value in request.args.items() if name not in espeak_jobs.FLAGS]
        choices, text = catalogue.choices(ours, espeak_jobs.CHOICES), raw_body(request, limits.BODY_BYTES)
        answer = espeak_jobs.speak_text(text, request.args, choices)
        return Response(answer, content_type=relay.CONTENT_TYPES[relay.ESPEAK])

    @app.errorhandler(ClientDisconnected)
    def drop(error: ClientDisconnected) -> Response:
        return _error_response("the client closed the connection before the answer", 499)

    @app.errorhandler(MissingLibrary)
    def refuse_feature(error: MissingLibrary) -> Response:
        return _error_response(error, 501)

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


@takes_options(Use.SAY)
def serve(
    *,
    host: str = DEFAULT_HOST,
    port: int = DEFAULT_PORT,
    voices: Iterable[PathLike] = (),
    wyoming: int | None = None,
    allow_hosts: Iterable[str] = (),
    allow_origins: Iterable[str] = (),
    ready: Callable[[str], object] | None = None,
    **defaults: Unpack[SayOptions],
) -> None:
    """Serve speech over HTTP until interrupted.

    On Linux, in a program with no other thread, a forked process does the work and is replaced if it crashes.
    If `TTSPROSODY_API_KEY` is set, every HTTP route but `/health` needs it as a bearer key.

    Args:
        host: The address to listen on. `0.0.0.0` lets other machines in.
        port: The TCP port for HTTP. 0 takes a free one.
        voices: The folders of voices to offer beside the shipped ones.
        wyoming: A second TCP port, for Home Assistant's Wyoming protocol. 0 takes a free one.
        allow_hosts: More names by which clients may address the service, such as a container's, or `*`.
        allow_origins: Other sites whose pages may call it, such as `https://chat.example.org`, or `*`.
        ready: Called once the voices are loaded, with the HTTP address and then with any Wyoming one.
        **defaults: The options of `ttsprosody say`, for requests that do not set them.
    """
    hosts, key = access.host_names(host, _as_list(allow_hosts)), access.key_from_environment()
    origins = set(map(access.parse_origin, _as_list(allow_origins)))
    own_voices = [*voices, voice] if (voice := defaults.get("voice")) else voices
    catalogue = VoiceCatalogue(
        _index_by_name([*store.voices(), *map(store.load_voice, own_voices)]), defaults
    )
    app = create_app(catalogue, hosts, origins, key)
    if key and wyoming is not None:
        log.warning("Wyoming has no login, so the API key does not guard its port")
    http = open_http_server(
        app,
        host,
        port,
        threads=limits.WORKERS,
        recv_bytes=1 << 18,  # a sentence of sound at once
        channel_request_lookahead=1,  # goes on reading, and so sees a client leave
        connection_limit=limits.CONNECTIONS,
        channel_timeout=limits.IDLE_SECONDS,
        max_request_body_size=2 * limits.FESTIVAL_BODY_BYTES,  # below this, the routes give their own error
        outbuf_high_watermark=1 << 27,  # the longest answer, so that a slow reader holds no worker
    )
    wyoming_server = _optional_wyoming(catalogue, host, wyoming)
    with http as (address, run_http), wyoming_server as (wyoming_address, while_serving_wyoming):

        def run() -> None:
            with while_serving_wyoming():
                run_http()

        _warm_up(catalogue)
        with until_stopped():
            if ready:
                ready(address)
            if ready and wyoming_address:
                ready(wyoming_address)
            keep_running(run)  # the ports stay open here, so a client waits out a restart


def _as_list(names: Iterable[str]) -> list[str]:
    """List some names, taking a string for one name and not for its letters."""
    return [names] if isinstance(names, str) else list(names)


def _optional_wyoming(
    catalogue: VoiceCatalogue, host: str, port: int | None
) -> AbstractContextManager[tuple[str | None, Callable[[], AbstractContextManager[None]]]]:
    """Return what `open_wyoming_server` does, or a stand-in with no address if there is no port."""
    if port is None:
        return nullcontext((None, nullcontext))
    from ttsprosody.service.wyoming_api import open_wyoming_server

    return open_wyoming_server(catalogue, host, port)


def _index_by_name(voices: Iterable[store.Voice]) -> dict[str, store.Voice]:
    """Index voices by the names of their folders, refusing two of one name."""
    named: dict[str, store.Voice] = {}
    for voice in voices:
        if named.setdefault(voice.folder.name, voice).folder != voice.folder:
            raise InputError(f"{voice.folder}: another voice is named {voice.folder.name}; rename the folder")
    return named


def _warm_up(catalogue: VoiceCatalogue) -> None:
    """Load every model, and speak once in each way, so that the first request is quick."""
    free_text_options()
    for voice in catalogue.voices.values():
        for model in voice.info.models:
            voice.model(model)
        with suppress(MissingLibrary):  # a small install may lack another language's number words
            say("1, 2.", voice=voice)
    espeak_jobs.speak_text(b"1, 2.", {}, {})
    defaults: dict[str, Any] = catalogue.defaults.choices | {"markup": None}
    say("a", **defaults)
