"""Have a Piper voice read public texts, as a corpus for the default voice.

usage: synthetic_speech.py CORPORA OUTPUT READER
"""

import random
import sys
from pathlib import Path

import numpy as np
import onnxruntime
import soundfile
from huggingface_hub import hf_hub_download
from labelled_text import read_clips, read_helsinki
from piper import PiperVoice, SynthesisConfig

# Each reader's model, and how many sentences it reads of the Helsinki corpus and of LJ Speech.
READERS = {
    "piper_lj": ("en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx", 1100, 510),
    "piper_john": ("en/en_US/john/medium/en_US-john-medium.onnx", 400, 0),
    "piper_cori": ("en/en_GB/cori/high/en_GB-cori-high.onnx", 500, 0),
}
# Less noise than Piper's own keeps each reading nearer to what the text predicts.
CALM = SynthesisConfig(noise_scale=0.3, noise_w_scale=0.3)


def texts(corpora: Path, reader: str) -> dict[str, str]:
    """Questions are rare, so up to a fifth of the Helsinki sentences are chosen for being one."""
    _, from_helsinki, from_lj = READERS[reader]
    rng = random.Random(reader)
    sentences = [s for s in read_helsinki(corpora / "helsinki/train.txt") if 3 <= len(s.words) <= 32]
    rng.shuffle(sentences)
    questions = [s for s in sentences if s.text.endswith("?")][: from_helsinki // 5]
    others = [s for s in sentences if "?" not in s.text][: from_helsinki - len(questions)]
    clips = rng.sample(read_clips(corpora), from_lj)
    return {s.name: s.text for s in questions + others} | {clip["id"]: clip["text"] for clip in clips}


def main(corpora: Path, output: Path, reader: str) -> None:
    model = hf_hub_download("rhasspy/piper-voices", READERS[reader][0])
    hf_hub_download("rhasspy/piper-voices", READERS[reader][0] + ".json")
    onnxruntime.set_seed(0)
    voice, one_thread = PiperVoice.load(model), onnxruntime.SessionOptions()
    one_thread.intra_op_num_threads = 1
    voice.session = onnxruntime.InferenceSession(model, one_thread)
    folder = output / reader
    folder.mkdir(parents=True, exist_ok=True)
    pause = np.zeros(voice.config.sample_rate // 5)
    for name, text in texts(corpora, reader).items():
        if (folder / f"{name}.txt").exists():  # an interrupted run goes on where it stopped
            continue
        parts = [part for chunk in voice.synthesize(text, CALM) for part in (chunk.audio_float_array, pause)]
        soundfile.write(
            folder / f"{name}.flac", 0.9 * np.concatenate([pause, *parts]), voice.config.sample_rate
        )
        (folder / f"{name}.txt").write_text(text + "\n", "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3])
