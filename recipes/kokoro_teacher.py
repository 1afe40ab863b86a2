"""Ask Kokoro-82M for the phone lengths and the F0 with which it would read a text. No sound is made.

usage: kokoro_teacher.py DATA WORK LANGUAGE
"""

import json
import lzma
import os
import sys
from collections.abc import Iterator
from pathlib import Path

os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

import numpy as np
import onnx
import onnxruntime
from huggingface_hub import hf_hub_download
from onnxruntime.quantization import quantize_dynamic
from steps import write_whole
from teacher_texts import teacher_paragraphs
from tqdm import trange

from ttsprosody.core.script import Speaker
from ttsprosody.engines.base import expand_tokens
from ttsprosody.engines.espeak.engine import Espeak
from ttsprosody.engines.kokoro.network import F0, LENGTHS, read_symbol_ids
from ttsprosody.engines.kokoro.symbols import spell_words
from ttsprosody.engines.kokoro.voices import REPOSITORY, read_styles
from ttsprosody.linguistics.utterance import Word
from ttsprosody.text.reader import read_script

OUTPUTS = [LENGTHS, F0]
VOICES = {
    "en-us": "af_bella af_heart af_kore af_sarah am_fenrir am_michael am_puck bf_emma bm_george",
    "es": "ef_dora em_alex",
    "fr": "ff_siwis",
    "it": "if_sara im_nicola",
}
PARAGRAPHS_A_FILE = 100
MOST_SYMBOLS = 400  # of the 510 that it takes; it hurries through longer inputs
WORDS_AT_ONCE = 30  # short sentences are read with their neighbours, since Kokoro is weak on a few words


def prosody_model(work: Path) -> Path:
    """Cut the decoder off the model, and round its weights to 8 bits, which nearly doubles its speed."""
    path = work / "kokoro_prosody.onnx"
    if not path.exists():
        model = onnx.load(hf_hub_download(REPOSITORY, "onnx/model.onnx"))
        model.graph.value_info.extend(
            onnx.helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, None) for name in OUTPUTS
        )
        encoder = onnx.utils.Extractor(model).extract_model(["input_ids", "style", "speed"], OUTPUTS)
        work.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial")
        quantize_dynamic(encoder, partial, ["MatMul", "LSTM"], per_channel=True, reduce_range=True)
        partial.rename(path)
    return path


class Teacher:
    """Kokoro's prosody predictor, reading eSpeak's phones of one language."""

    def __init__(self, model: Path, voices: Path, language: str) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        self.session, self.voices = onnxruntime.InferenceSession(model, options), voices
        self.ids = read_symbol_ids(Path(hf_hub_download(REPOSITORY, "tokenizer.json")))
        self.espeak = Espeak(Speaker(language=language))

    def read(self, paragraph: str, voice: str) -> Iterator[dict]:
        """Yield a record of each run of sentences: its words, their timed phones, and its F0."""
        styles = read_styles(self.voices / f"{voice}.bin")
        for words in self.runs_of_sentences(paragraph):
            symbols, spans = spell_words(words, self.espeak.language, self.ids)
            if len(symbols) > MOST_SYMBOLS:
                continue
            inputs = {
                "input_ids": np.array([[0, *(self.ids[symbol] for symbol in symbols), 0]]),
                "style": styles[len(symbols) - 1],
                "speed": np.ones(1, np.float32),
            }
            lengths, f0 = self.session.run(None, inputs)
            yield {
                "voice": voice,
                "words": [
                    [word.text, word.punctuation, word.token, [[p.symbol, p.stress] for p in word.phones]]
                    for word in words
                ],
                "symbols": symbols,
                "spans": spans,
                "lengths": lengths.ravel().astype(int).tolist(),
                "f0": f0.ravel().astype(float).round(1).tolist(),
            }

    def runs_of_sentences(self, paragraph: str) -> Iterator[list[Word]]:
        """Group a paragraph's words, as eSpeak pronounces them, into runs of whole sentences."""
        language, run = self.espeak.language, []
        for sentence in read_script(paragraph, language=language, markup="plain"):
            words = self.espeak.speak(expand_tokens(sentence.tokens, language)).utterance.words
            if run and len(run) + len(words) > WORDS_AT_ONCE:
                yield run
                run = []
            run += words
        if run:
            yield run


def main(data: Path, work: Path, language: str) -> None:
    """Have the language's voices read its paragraphs in turn, into the files that are still missing."""
    teacher = Teacher(prosody_model(work), data / "kokoro/voices", language)
    paragraphs, voices = teacher_paragraphs(data, language), VOICES[language].split()
    for first in trange(0, len(paragraphs), PARAGRAPHS_A_FILE, desc="the teacher reads"):
        path = work / "teacher" / language / f"{first // PARAGRAPHS_A_FILE:03}.json.xz"
        if not path.exists():
            numbered = enumerate(paragraphs[first : first + PARAGRAPHS_A_FILE], first)
            readings = [r for n, text in numbered for r in teacher.read(text, voices[n % len(voices)])]
            with write_whole(path) as file:
                file.write(lzma.compress(json.dumps(readings, ensure_ascii=False).encode(), preset=1))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3])
