"""What the test page is sent: its words, the listener's place, and clips that give nothing away."""

from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np

from ttsprosody.audio.sound import read_sound, wav_bytes
from ttsprosody.listening import headphones
from ttsprosody.listening.listeners import Listener
from ttsprosody.listening.plan import minutes, played_seconds
from ttsprosody.listening.study import Design, Study
from ttsprosody.listening.words import complete_wording, text_direction

LONGEST_ANSWER = 200  # characters, to a question about the listener


def template_values(study: Study) -> dict[str, Any]:
    """Return the values of the page's template that are the same for every listener."""
    words = complete_wording(study.design.words, study.design.scale)
    return {
        "design": study.design,
        "words": words | {"duration": words["duration"].replace("{minutes}", str(minutes(study)))},
        "direction": text_direction(words["language"]),
        "headphone_trials": headphones.TRIALS,
        "longest_answer": LONGEST_ANSWER,
    }


def page_state(listener: Listener, design: Design) -> dict[str, Any]:
    """Return the listener's progress, as the page's script needs it.

    The completion code and URL earn the listener's pay, so they are sent only at the end.
    """
    stage = listener.stage(design)
    code = (design.completion_code or listener.code) if stage == "done" else None
    url = {"done": design.completion_url, "no_headphones": design.screenout_url}.get(stage)
    for placeholder, value in ("{id}", listener.id), ("{code}", code):
        url = url and url.replace(placeholder, quote(value or "", safe=""))
    return {
        "stage": stage,
        "headphones": len(listener.headphones),
        "practice": sum(trial.kind == "practice" for trial in listener.trials),
        "position": len(listener.votes),
        "total": len(listener.trials),
        "code": code,
        "url": url,
    }


def blinded_wav(study: Study, stimuli: Path, sentence: str, system: str, seed: str) -> bytes:
    """Encode a clip as long as the sentence's longest version, with its own noise in the lowest bit.

    So neither length nor checksum shows that two clips are the same, or that one was heard before.
    """
    samples, rate = read_sound(stimuli / study.stimuli[sentence][system].file)
    frames = round((played_seconds(study, sentence) + 0.001) * rate)
    noise = headphones.seeded_generator(seed).integers(-1, 2, frames)
    return wav_bytes(np.pad(samples, (0, frames - len(samples))) + noise / 32767, rate)
