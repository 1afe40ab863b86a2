"""The web page at /, where users hear speech and edit its words, and the one route that it calls."""

from base64 import b64encode
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
from flask import Blueprint, Response, jsonify, render_template, request

from ttsprosody.audio.sound import wav_bytes
from ttsprosody.core.contour import FRAME
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Seconds
from ttsprosody.service import limits
from ttsprosody.service.http_transport import CONTENT_SECURITY_POLICY, collect_warnings
from ttsprosody.service.request_body import parse_json, raw_body
from ttsprosody.service.request_defaults import RequestDefaults
from ttsprosody.service.request_synthesiser import RequestSynthesiser
from ttsprosody.service.ssml_editor import EditableSsml, WordEdit
from ttsprosody.service.voice_catalogue import VoiceCatalogue
from ttsprosody.synthesis import captions
from ttsprosody.synthesis.config import ENGINE_MODEL
from ttsprosody.synthesis.explanation import SELECTORS, explain_calls, rounded
from ttsprosody.synthesis.intonation import model_calls
from ttsprosody.synthesis.speech import Speech, TimedText, concatenate, timings_text

EMPHASES = ("strong", "moderate", "reduced")
MAX_PITCH_SHIFT = 12  # semitones that a word can be moved
SPEEDS = (0.5, 0.75, 0.9, 1, 1.1, 1.25, 1.5, 2)
PAUSES = (0, 0.1, 0.25, 0.5, 1, 2)
_POINTS_PER_SECOND = 100
_PARAMETERS = ("engine", "engine_voice", "voice", "model", "seed", "joins", "subcosts")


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
        engines = sorted(catalogue.engine_voices().items(), key=lambda e: e[0] != catalogue.defaults.engine)
        offered = {"engines": engines, "voices": list(voices.items())}
        html = render_template(
            "page.html",
            offered=offered,
            emphases=EMPHASES,
            farthest=MAX_PITCH_SHIFT,
            speeds=SPEEDS,
            pauses=PAUSES,
        )
        return Response(html, headers={"Content-Security-Policy": CONTENT_SECURITY_POLICY})

    @page.post("/page")
    def speak() -> Response:
        """Speak the edited text with our contour and with the engine's, and describe both."""
        text, file_name, edits = _read_request(parse_json(raw_body(request, limits.BODY_BYTES)))
        _check_pronunciations(edits.values())
        settings = catalogue.defaults.complete(catalogue.choices(request.args.items(multi=True), _PARAMETERS))
        settings |= {"markup": None, "skip": None}  # the page shows every word, and writes its edits as SSML
        return jsonify(_speak(text, file_name, edits, settings, catalogue.defaults))

    return page


def _speak(
    text: str, file_name: str, edits: dict[int, WordEdit], settings: dict[str, Any], defaults: RequestDefaults
) -> dict[str, Any]:
    """Return all that the page shows of a text: both sounds, their F0 and captions, and any units."""
    with collect_warnings() as warnings, model_calls() as calls:
        synthesisers = (
            RequestSynthesiser(settings, defaults=defaults),
            RequestSynthesiser(settings | {"model": ENGINE_MODEL, "options": {}}, defaults=defaults),
        )
        document = EditableSsml(text, synthesisers[0].language, file_name)
        ssml = document.with_edits(edits)
        source = ssml if edits or file_name else text  # only the SSML shows what a file's name implies
        ours, engine = (concatenate(list(each.speak(source))) for each in synthesisers)
    engine_timings = document.align(engine.words, edits)
    words = [
        {"text": word.text, "places": list(run), "ours": _word_contour(word, ours)}
        | {"engine": _word_contour(engine_timings.get(run, word), engine)}
        for run, word in document.align(ours.words, edits).items()
    ]
    selects = calls and settings.get("model") in SELECTORS
    units = explain_calls(calls, ours.utterance).units if selects else []
    return {
        "ssml": ssml,
        "source": source,
        "words": words,
        "units": rounded([asdict(unit) for unit in units], 3),
        "sounds": {"ours": _base64_wav(ours), "engine": _base64_wav(engine)},
        "captions": {"ours": _captions(ours), "engine": _captions(engine)},
        "kept": bool(ours.words) and np.array_equal(ours.contour.f0, engine.contour.f0),
        "warnings": list(dict.fromkeys(warnings)),
    }


def _read_request(body: Any) -> tuple[str, str, dict[int, WordEdit]]:
    """Return the text that the page sent, the name of any file that it came from, and its edits by word."""
    try:
        text, file_name = body["text"], body.get("file", "")
        edits = {int(index): _read_edit(**edit) for index, edit in body["edits"].items()}
        if isinstance(text, str) and isinstance(file_name, str):
            return text, file_name, edits
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        pass
    raise InputError("this route is the page's own; reload the page, or use POST /say")


def _read_edit(
    emphasis: str = "",
    pitch: float = 0,
    speed: float = 1,
    pause: Seconds | None = None,
    pronunciation: str = "",
    run: int = 0,
) -> WordEdit:
    """Make an edit of what the page sent, and raise `ValueError` unless its controls could have sent that."""
    offered = emphasis in ("", *EMPHASES) and speed in SPEEDS and pause in (None, *PAUSES)
    if not (offered and abs(pitch) <= MAX_PITCH_SHIFT):
        raise ValueError("the page offers no such edit")
    return WordEdit(emphasis, pitch, speed, pause, pronunciation.strip(), int(run))


def _check_pronunciations(edits: Iterable[WordEdit]) -> None:
    """Refuse a pronunciation that says nothing. Its word would leave the page, and so could not be reset."""
    for edit in edits:
        if edit.pronunciation and not any(map(str.isalnum, edit.pronunciation)):
            raise InputError(
                f"the pronunciation {edit.pronunciation!r} has no letters; respell the word, or clear it"
            )


def _captions(speech: Speech) -> dict[str, str]:
    """Return the text of each kind of caption file, by its suffix."""
    return {suffix: timings_text(speech, suffix) for suffix in captions.SUFFIXES}


def _word_contour(word: TimedText, speech: Speech) -> dict[str, Any]:
    """Return a word's start, end and F0 points, for the page to draw."""
    last = max(word.end - FRAME, word.start)  # the frame after may be the next sentence's
    times = np.linspace(word.start, last, 2 + round((last - word.start) * _POINTS_PER_SECOND))
    return {"start": word.start, "end": word.end, "f0": speech.contour.at(times).round(1).tolist()}


def _base64_wav(speech: Speech) -> str:
    """Encode speech as a WAV file in Base64."""
    return b64encode(wav_bytes(speech.samples, speech.sample_rate)).decode()
