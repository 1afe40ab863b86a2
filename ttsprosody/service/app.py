"""The service's routes."""

import time
from collections.abc import Collection, Iterator, Mapping
from importlib.metadata import version
from ipaddress import ip_address
from itertools import chain
from typing import Any
from urllib.parse import urlsplit

from flask import Flask, Response, abort, jsonify, request
from waitress.channel import ClientDisconnected
from werkzeug.exceptions import HTTPException

from ttsprosody.audio.sound import pcm, wav_bytes, wav_header
from ttsprosody.core.errors import InputError, log, unknown
from ttsprosody.core.script import Speaker
from ttsprosody.formats.registry import is_source, parse_source
from ttsprosody.service import festival, limits, relay
from ttsprosody.service.choices import PREDICT, SAY, check_options, check_speaker, read_choices
from ttsprosody.synthesis.api import predict
from ttsprosody.synthesis.speech import Speech, concatenate
from ttsprosody.synthesis.synthesiser import Synthesiser
from ttsprosody.text.reader import read_script
from ttsprosody.voice.store import Voice

SOURCE = "<request>"


def create_app(voices: Mapping[str, Voice], host_names: Collection[str]) -> Flask:
    """Requests choose among `voices`, and are addressed to an IP address or to one of `host_names`."""
    app = Flask(__name__, static_folder=None)
    keyed = {relay.folder_key(str(voice.folder)): voice for voice in voices.values()} | dict(voices)

    def choices(allowed: Collection[str]) -> dict[str, Any]:
        chosen = read_choices(request.args.items(multi=True), allowed)
        check_speaker(Speaker(chosen.get("engine_voice"), chosen.get("language")))
        check_options(chosen["options"])
        if "voice" in chosen:
            if chosen["voice"] not in keyed:
                raise unknown("voice", chosen["voice"], voices)
            chosen["voice"] = keyed[chosen["voice"]]
        return chosen

    @app.before_request
    def refuse_web_pages() -> None:
        # Browsers send Origin with every POST. A page that points its own name at this machine shows in Host.
        if "Origin" in request.headers or request.headers.get("Sec-Fetch-Site", "none") != "none":
            abort(403, "web pages may not use this service; call it from a program")
        if not _is_own_address(request.headers.get("Host", "localhost"), host_names):
            abort(403, "this service has another name; use localhost, its IP address or its --host")

    @app.get("/status")
    def status() -> Response:
        described = {
            name: {"language": v.info.language, "models": v.info.models} for name, v in voices.items()
        }
        return jsonify(service="ttsprosody", version=version("ttsprosody"), voices=described)

    @app.post("/say")
    def say() -> Response:
        chosen = choices(SAY)
        streaming, parts = chosen.pop("stream", True), _speak(_body(limits.BODY_BYTES), chosen)
        if streaming:
            return Response(_streamed(next(parts), parts), mimetype="audio/wav")
        speech = concatenate(list(parts))
        return Response(wav_bytes(speech.samples, speech.sample_rate), mimetype="audio/wav")

    @app.post("/timings")
    def timings() -> Response:
        chosen = choices(SAY)
        chosen.pop("stream", None)
        return jsonify(concatenate(list(_speak(_body(limits.BODY_BYTES), chosen))).timings)

    @app.post("/predict")
    def predict_labels() -> Response:
        chosen = choices((*PREDICT, "to"))
        to, labels = chosen.pop("to", "").lower(), _body(limits.BODY_BYTES)
        _check_labels(labels, chosen.get("language"))
        kind = "application/octet-stream" if to == "lf0" else "text/plain"
        return Response(predict(labels, **chosen).serialise(to), mimetype=kind)

    @app.post("/festival")
    def festival_job() -> Response:
        chosen, body = choices((*PREDICT, "wave")), _body(limits.FESTIVAL_BODY_BYTES)
        chosen.pop("wave", None)  # how many bytes of the body follow the utterance
        cut = max(len(body) - request.args.get("wave", 0, int), 0)
        _check_labels(body[:cut], chosen.get("language"))
        return Response(festival.answer(body[:cut], body[cut:], **chosen), content_type=relay.CONTENT_TYPE)

    @app.errorhandler(InputError)
    def refuse_input(error: InputError) -> Response:
        return _one_line(str(error), 413 if isinstance(error, limits.TooLarge) else 400)

    @app.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> Response:
        routes = "use POST /say, POST /timings, POST /predict or GET /status"
        return _one_line(routes if error.code in (404, 405) else str(error.description), error.code or 500)

    return app


def _one_line(message: str, status: int) -> Response:
    text = " ".join(message.splitlines())[:1000] + "\n"
    headers = {"X-Content-Type-Options": "nosniff"}
    return Response(text.encode(errors="replace"), status, headers, mimetype="text/plain")


def _is_own_address(header: str, names: Collection[str]) -> bool:
    try:
        host = urlsplit(f"//{header}").hostname or ""
        return host in names or bool(ip_address(host))
    except ValueError:
        return False


def _body(largest: int) -> bytes:
    if (request.content_length or 0) > largest:
        raise limits.TooLarge(f"the request is over {largest >> 20} MiB; send it in parts")
    return request.get_data() or abort(400, "the request has no body; send the text, SSML or labels in it")


def _check_labels(labels: bytes, language: str | None) -> None:
    if not is_source(labels):
        raise InputError(f"{SOURCE}: it has no phone labels; send a .utt, HTS labels, a TextGrid or a .pho")
    limits.check_length(parse_source(labels, SOURCE, language=language).utterance.duration)


def _speak(text: bytes, choices: Mapping[str, Any]) -> Iterator[Speech]:
    """With no folder, SSML can read no audio or lexicon."""
    deadline, seconds = time.monotonic() + limits.WORK_SECONDS, 0.0
    synthesiser = Synthesiser(**choices)
    if b"EST_File utterance" in text[:24]:
        _check_labels(text, None)
        parts = synthesiser.stream(text, source=SOURCE)
    else:
        script = limits.check_script(read_script(text, source=SOURCE, language=synthesiser.language))
        for speaker in {token.style.speaker for sentence in script for token in sentence.tokens}:
            check_speaker(speaker)
        parts = synthesiser.perform(script, SOURCE)
    for part in parts:
        seconds += part.duration
        limits.check_length(seconds)
        if time.monotonic() > deadline:
            raise limits.TooLarge(f"this took over {limits.WORK_SECONDS:g} s; send it in parts")
        yield part


def _streamed(first: Speech, rest: Iterator[Speech]) -> Iterator[bytes]:
    """`first` is made before the status is sent, so that most errors can still be reported."""
    yield wav_header(first.sample_rate, None)
    try:
        yield from (pcm(part.samples) for part in chain([first], rest) if len(part.samples))
    except InputError as error:
        log.warning(f"a stream was cut short: {error}")
        raise ClientDisconnected from error  # waitress leaves out the last chunk, which tells the client
