"""Ask Kokoro-82M for the phone lengths and the F0 with which it would read a text. No sound is made.

usage: kokoro_teacher.py DATA WORK LANGUAGE
"""

import json
import lzma
import os
import re
import sys
from collections.abc import Iterator, Sequence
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
from ttsprosody.linguistics.utterance import Phone, Word
from ttsprosody.text.reader import read_script

REPOSITORY = "onnx-community/Kokoro-82M-v1.0-ONNX"
# Each symbol's length in frames of 25 ms, and F0 in Hz every 12.5 ms. The decoder comes after these.
OUTPUTS = ["/encoder/Clip_output_0", "/encoder/F0_proj/Conv_output_0"]
VOICES = {
    "en-us": "af_bella af_heart af_kore af_sarah am_fenrir am_michael am_puck bf_emma bm_george",
    "es": "ef_dora em_alex",
    "fr": "ff_siwis",
    "it": "if_sara im_nicola",
}
PARAGRAPHS_A_FILE = 100
MOST_SYMBOLS = 400  # of the 510 that it takes; it hurries through longer inputs
WORDS_AT_ONCE = 30  # short sentences are read with their neighbours, since Kokoro is weak on a few words

# Kokoro's spellings of eSpeak's phones: in every language, and then in English alone.
SPELLINGS = {"aɪ": "I", "aʊ": "W", "eɪ": "A", "oʊ": "O", "ɔɪ": "Y", "dʒ": "ʤ", "tʃ": "ʧ"}
OTHER_SPELLINGS = SPELLINGS | {"dz": "ʣ", "ts": "ʦ"}
ENGLISH_SPELLINGS = SPELLINGS | {"əl": "ᵊl", "n̩": "ᵊn", "ɚ": "əɹ", "ɜː": "ɜɹ", "ɾ": "T", "ʔ": "t", "r": "ɹ"}
ENGLISH_SPELLINGS |= {"x": "k", "ɐ": "ə", "ᵻ": "ə", "o": "ɔ", "ː": ""}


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
        tokenizer = json.loads(Path(hf_hub_download(REPOSITORY, "tokenizer.json")).read_text("utf-8"))
        self.ids = tokenizer["model"]["vocab"]
        self.espeak, self.english = Espeak(Speaker(language=language)), language.startswith("en")

    def read(self, paragraph: str, voice: str) -> Iterator[dict]:
        """Yield a record of each run of sentences: its words, their timed phones, and its F0."""
        styles = np.fromfile(self.voices / f"{voice}.bin", np.float32).reshape(-1, 1, 256)
        for words in self.runs_of_sentences(paragraph):
            symbols, spans = self.spell(words)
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

    def spell(self, words: Sequence[Word]) -> tuple[str, list[tuple[int, int]]]:
        """Write words in Kokoro's symbols, and give each phone's span among them."""
        symbols, spans = "", []
        for word in words:
            for phone in word.phones:
                spelled = self.spell_phone(phone, word)
                if spelled == "ɹ" and symbols.endswith("ɹ"):  # eSpeak's linking r, which "ɚ" already has
                    spelled = ""
                spans.append((len(symbols), len(symbols) + len(spelled)))
                symbols += spelled
            symbols += "".join(mark for mark in word.punctuation if mark in self.ids) + " "
        return symbols.rstrip(), spans

    def spell_phone(self, phone: Phone, word: Word) -> str:
        """Write one phone, with its stress mark, as Kokoro's own lexicon would."""
        if self.english and phone.symbol == "ɐ" and len(word.phones) == 1:  # the article "a"
            return "ɐ"
        spellings = ENGLISH_SPELLINGS if self.english else OTHER_SPELLINGS
        spelled = re.sub("|".join(spellings), lambda found: spellings[found[0]], phone.symbol)
        stress = ("", "ˈ", "ˌ")[phone.stress]
        if spelled == "I" and phone is word.phones[0]:  # the pronoun, which eSpeak leaves unstressed
            stress = stress or "ˌ"
        return stress + ("".join(symbol for symbol in spelled if symbol in self.ids) or "ə")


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
