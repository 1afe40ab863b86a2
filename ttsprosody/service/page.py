"""The page at /, and the one route that it calls."""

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
from ttsprosody.service.bodies import parse_json, raw_body
from ttsprosody.service.catalogue import Catalogue
from ttsprosody.service.editing import Manuscript, WordEdit
from ttsprosody.service.speaking import RequestSynthesiser
from ttsprosody.synthesis.config import ENGINE_MODEL
from ttsprosody.synthesis.speech import Speech, Timed, concatenate

EMPHASES = ("strong", "moderate", "reduced")
FARTHEST = 12  # semitones that a word can be moved
_POINTS_A_SECOND = 100
_POLICY = "default-src 'self'; media-src blob:; img-src data:; base-uri 'none'; frame-ancestors 'none'"
_PARAMETERS = ("engine", "engine_voice", "voice", "model")


def routes(catalogue: Catalogue) -> Blueprint:
    page = Blueprint("page", __name__)

    @page.get("/")
    def show() -> Response:
        voices = {
            name: {"language": voice.info.language, "models": voice.info.models}
            for name, voice in catalogue.voices.items()
        }
        offered = {"engines": list(catalogue.engine_voices().items()), "voices": list(voices.items())}
        html = render_template("page.html", offered=offered, emphases=EMPHASES, farthest=FARTHEST)
        return Response(html, headers={"Content-Security-Policy": _POLICY})

    @page.post("/page")
    def speak() -> Response:
        text, edits = _asked(parse_json(raw_body(request, limits.BODY_BYTES)))
        chosen = catalogue.choices(request.args.items(multi=True), _PARAMETERS)
        with _warnings() as warnings:
            synthesisers = RequestSynthesiser(chosen), RequestSynthesiser(chosen | {"model": ENGINE_MODEL})
            manuscript = Manuscript(text, synthesisers[0].language)
            ssml = manuscript.edited(edits)
            ours, engine = (concatenate(list(each.speak(ssml if edits else text))) for each in synthesisers)
        if ours.words and np.array_equal(ours.contour.f0, engine.contour.f0):
            warnings.append("The engine's own tune is kept here. Choose a voice or a model to replace it.")
        in_engine = manuscript.timed(engine.words)
        words = [
            {"text": word.text, "places": list(run), "ours": _drawn(word, ours)}
            | {"engine": _drawn(in_engine.get(run, word), engine)}
            for run, word in manuscript.timed(ours.words).items()
        ]
        sounds = {"ours": _encoded(ours), "engine": _encoded(engine)}
        return jsonify(ssml=ssml, words=words, sounds=sounds, warnings=list(dict.fromkeys(warnings)))

    return page


def _asked(body: Any) -> tuple[str, dict[int, WordEdit]]:
    try:
        text = body["text"]
        edits = {int(n): WordEdit(e["emphasis"], float(e["pitch"])) for n, e in body["edits"].items()}
        known = all(e.emphasis in ("", *EMPHASES) and abs(e.semitones) <= FARTHEST for e in edits.values())
        if known and isinstance(text, str):
            return text, edits
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        pass
    raise InputError("this route is the page's own; reload the page, or use POST /say")


def _drawn(word: Timed, speech: Speech) -> dict[str, Any]:
    last = max(word.end - FRAME, word.start)  # the frame after may be the next sentence's
    times = np.linspace(word.start, last, 2 + round((last - word.start) * _POINTS_A_SECOND))
    return {"start": word.start, "end": word.end, "f0": speech.contour.at(times).round(1).tolist()}


def _encoded(speech: Speech) -> str:
    return b64encode(wav_bytes(speech.samples, speech.sample_rate)).decode()


@contextmanager
def _warnings() -> Iterator[list[str]]:
    """Those of this request, while others are being served."""
    thread, found = threading.get_ident(), []

    def note(record: logging.LogRecord) -> bool:
        if record.thread == thread:
            found.append(record.getMessage())
        return True

    log.addFilter(note)
    try:
        yield found
    finally:
        log.removeFilter(note)
