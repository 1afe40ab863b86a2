"""Compare a new voice with the shipped one of its language, on sentences that it did not learn from."""

from collections.abc import Sequence
from typing import Any

from ttsprosody.models.base import Example
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.training.contour_scores import pitch_percentiles, predict_contours, score_contours
from ttsprosody.training.provenance import Origin, was_trained_on
from ttsprosody.voice.store import DEFAULT_VOICE, Voice, load_voice, voice_for


def compare_with_shipped(
    voice: Voice, start: Voice | None, held_back: Sequence[Example], origins: Sequence[Origin]
) -> dict[str, Any]:
    """Score each voice's default model on the held-back examples, as a record for the manifest.

    `start` is the voice that `voice` was adapted from, and `origins` are those of the examples.
    """
    shipped = voice_for(voice.info.language) or load_voice(DEFAULT_VOICE)
    median = pitch_percentiles(held_back)[1]

    def correlations(scored: Voice) -> dict[str, float]:
        """Score one voice by the measures that do not depend on its register."""
        contours = predict_contours(scored, held_back, SynthesisConfig(), median / scored.info.median)
        score = score_contours(held_back, contours)
        return {"r": round(score.r, 3), "accent_r": round(score.accent_r, 3)}

    new, old = correlations(voice), correlations(shipped)
    paths = {origin.recording.audio for origin in origins}
    heard_by = {v.info.name for v in (shipped, start) if v and any(was_trained_on(v, path) for path in paths)}
    return {
        "voice": shipped.info.name,
        "sentences": len(held_back),
        "new": new,
        "shipped": old,
        "better": sum(new.values()) > sum(old.values()),
        "heard_by": sorted(heard_by),
    }
