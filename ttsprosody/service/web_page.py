"""The web page at /, where users hear speech and edit its words, and the one route that it calls."""

import logging
import threading
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from flask import Blueprint, Response, jsonify, render_template, request

from ttsprosody.audio.sound import wav_bytes
from ttsprosody.core.contour import FRAME
from ttsprosody.core.errors import InputError, log
from ttsprosody.service import limits
from ttsprosody.service.http_transport import CONTENT_SECURITY_POLICY
from ttsprosody.service.request_body import parse_json, raw_body
from ttsprosody.service.request_synthesiser import RequestSynthesiser
from ttsprosody.service.ssml_editor import EditableSsml, WordEdit
from ttsprosody.service.voice_catalogue import VoiceCatalogue
from ttsprosody.synthesis.config import ENGINE_MODEL
from ttsprosody.synthesis.speech import Speech, TimedText, concatenate

EMPHASES = ("strong", "moderate", "reduced")
MAX_PITCH_SHIFT = 12  # semitones that a word can be moved
_POINTS_PER_SECOND = 100
_PARAMETERS = ("engine", "engine_voice", "voice", "model")


def page_blueprint(catalogue: VoiceCatalogue) -> Blueprint:
    """Create the page's routes."""
    page = Blueprint("page", __name__)

    @page.get("/")
    def show() -> Response:
        """Show the page, with the engines and voices that it may offer."""
        voices = {
            name: {"language": voice.info.language, "models": voice.info.models}
            for name, voice in catalogue.voices.items()
        }
        offered = {"engines": list(catalogue.engine_voices().items()), "voices": list(voices.items())}
        html = render_template("page.html", offered=offered, emphases=EMPHASES, farthest=MAX_PITCH_SHIFT)
        return Response(html, headers={"Content-Security-Policy": CONTENT_SECURITY_POLICY})

    @page.post("/page")
    def speak() -> Response:
        """Speak the edited text with our contour and with the engine's, and return both with their F0."""
        text, edits = _read_request(parse_json(raw_body(request, limits.BODY_BYTES)))
        settings = catalogue.choices(request.args.items(multi=True), _PARAMETERS)
        with _collect_warnings() as warnings:
            synthesisers = (
                RequestSynthesiser(settings),
                RequestSynthesiser(settings | {"model": ENGINE_MODEL}),
            )
            document = EditableSsml(text, synthesisers[0].language)
            ssml = document.with_edits(edits)
            ours, engine = (concatenate(list(each.speak(ssml if edits else text))) for each in synthesisers)
        if ours.words and np.array_equal(ours.contour.f0, engine.contour.f0):
            warnings.append("The engine's own tune is kept here. Choose a voice or a model to replace it.")
        engine_timings = document.align(engine.words)
        words = [
            {"text": word.text, "places": list(run), "ours": _word_contour(word, ours)}
            | {"engine": _word_contour(engine_timings.get(run, word), engine)}
            for run, word in document.align(ours.words).items()
        ]
        sounds = {"ours": _base64_wav(ours), "engine": _base64_wav(engine)}
        return jsonify(ssml=ssml, words=words, sounds=sounds, warnings=list(dict.fromkeys(warnings)))

    return page


def _read_request(body: Any) -> tuple[str, dict[int, WordEdit]]:
    """Return the text that the page sent, and its edits by word index."""
    try:
        text = body["text"]
        edits = {int(n): WordEdit(e["emphasis"], float(e["pitch"])) for n, e in body["edits"].items()}
        valid = all(
            e.emphasis in ("", *EMPHASES) and abs(e.semitones) <= MAX_PITCH_SHIFT for e in edits.values()
        )
        if valid and isinstance(text, str):
            return text, edits
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        pass
    raise InputError("this route is the page's own; reload the page, or use POST /say")


def _word_contour(word: TimedText, speech: Speech) -> dict[str, Any]:
    """Return a word's start, end and F0 points, for the page to draw."""
    last = max(word.end - FRAME, word.start)  # the frame after may be the next sentence's
    times = np.linspace(word.start, last, 2 + round((last - word.start) * _POINTS_PER_SECOND))
    return {"start": word.start, "end": word.end, "f0": speech.contour.at(times).round(1).tolist()}


def _base64_wav(speech: Speech) -> str:
    """Encode speech as a WAV file in Base64."""
    return b64encode(wav_bytes(speech.samples, speech.sample_rate)).decode()


@contextmanager
def _collect_warnings() -> Iterator[list[str]]:
    """Collect the warnings that this request's thread logs, while other requests are being served."""
    thread, messages = threading.get_ident(), []

    def collect(record: logging.LogRecord) -> bool:
        if record.thread == thread:
            messages.append(record.getMessage())
        return True

    log.addFilter(collect)
    try:
        yield messages
    finally:
        log.removeFilter(collect)
