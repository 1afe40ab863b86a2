"""Long recordings, made of short ones."""

import numpy as np
import soundfile
from corpora import slt_sound

from ttsprosody.audio.sound import read_sound


def joined_sound(path, names):
    """Write the clips end to end, and return when each starts."""
    clips = [read_sound(slt_sound(name))[0] for name in names]
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, np.concatenate(clips), 16000)
    return np.cumsum([0, *map(len, clips[:-1])]) / 16000
