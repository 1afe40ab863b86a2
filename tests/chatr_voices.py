"""One small voice with audio, shared by the tests of unit selection."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

from ttsprosody.audio.sound import read_sound
from ttsprosody.core.options import NoOptions
from ttsprosody.engines.units.recordings import store_recordings
from ttsprosody.models import MODELS
from ttsprosody.training.contour_scores import pitch_percentiles
from ttsprosody.training.data_preparation import load_examples
from ttsprosody.voice.store import VoiceInfo, load_voice, write_voice

SENTENCES = 80
SELECTORS = ["accent-groups", "chatr"]


@cache
def small_voice(slt):
    """The voice and its examples."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    (folder / "ids.txt").write_text("\n".join((slt / "train.txt").read_text().split()[:SENTENCES]))
    examples = load_examples(slt, ids=folder / "ids.txt", jobs=1)
    low, median, high = pitch_percentiles(examples)
    info = VoiceInfo("small", "en", median, low, high, SELECTORS, {"statement": SENTENCES})
    write_voice(folder, info, {name: MODELS[name].train(examples, median, NoOptions()) for name in SELECTORS})
    store_recordings(folder, examples, (read_sound(slt / "wav" / f"{e.name}.flac") for e in examples))
    return load_voice(folder), examples
