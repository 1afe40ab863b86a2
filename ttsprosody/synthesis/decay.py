"""Let the last word of each passage die away in the pause that begins the next one."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ttsprosody.audio.sound import mix_in
from ttsprosody.core.units import Floats
from ttsprosody.synthesis.speech import Speech


def length_without_decay(part: Speech) -> int:
    """Count a part's samples up to where the next part begins."""
    return round(part.utterance.duration * part.sample_rate) if part.utterance.words else len(part.samples)


def overlap_decays(parts: Iterable[Speech]) -> Iterator[Speech]:
    """Move the samples that lie beyond each part's end onto the start of what follows it."""
    decay: Floats = np.zeros(0)
    for part in parts:
        length = length_without_decay(part)
        if not len(decay) and len(part.samples) == length:
            yield part
            continue
        samples = np.pad(part.samples, (0, max(len(decay) - len(part.samples), 0)))
        mix_in(samples, decay, 0)
        samples, decay = np.split(np.clip(samples, -1, 1), [length])
        yield replace(part, samples=samples)
