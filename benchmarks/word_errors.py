"""Whisper's word errors on synthetic speech, system beside system.

    python benchmarks/word_errors.py CORPUS espeak-ng renderer=world renderer=psola,rhythm=engine

A system is `espeak-ng` or `espeak-ng:VOICE` for that program alone, `default`, or keyword arguments of
`Synthesiser`. The sentences are the corpus's last. Transcripts are cached, so unchanged sound costs nothing.
"""

import argparse
import hashlib
import io
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import soundfile

import ttsprosody
from ttsprosody.audio.sound import pcm, resample
from ttsprosody.numerics.edit_distance import levenshtein
from ttsprosody.synthesis.config import OPTIONS
from ttsprosody.training.corpus import read_corpus

MODEL = "openai/whisper-base"
RATE = 16000
WINDOW = 30 * RATE  # all that Whisper hears at once
LEAD = RATE // 2  # of silence, so that no system gains by the pause before its first word
BATCH = 16
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "ttsprosody-benchmarks", "heard")


def sentences(corpus, count, ids=None):
    return [recording.text for recording in read_corpus(corpus, ids) if recording.text][-count:]


def espeak_sounds(texts, voice="en-us"):
    for text in texts:
        command = ["espeak-ng", "-v", voice, "--stdout"]
        wav = subprocess.run(command, input=text.encode(), capture_output=True, check=True).stdout
        yield soundfile.read(io.BytesIO(wav))


def our_sounds(texts, **choices):
    synthesiser = ttsprosody.Synthesiser(**choices)
    return ((synthesiser.say(text).samples, synthesiser.sample_rate) for text in texts)


def sounds(system, texts):
    """Samples and their rate for each text, from a system as the command line names it."""
    if system.partition(":")[0] == "espeak-ng":
        return espeak_sounds(texts, *system.split(":")[1:])
    settings = [] if system == "default" else [setting.split("=", 1) for setting in system.split(",")]
    known = {name: OPTIONS[name].parse(value) for name, value in settings if name in OPTIONS}
    return our_sounds(texts, **known, options={k: v for k, v in settings if k not in OPTIONS})


@cache
def _processor(model):
    from transformers import WhisperProcessor, logging

    logging.set_verbosity_error()
    logging.disable_progress_bar()
    return WhisperProcessor.from_pretrained(model)


@cache
def _network(model):
    import torch
    from transformers import WhisperForConditionalGeneration

    torch.set_num_threads(1)
    fast = torch.backends.mkldnn.is_available() and torch.ops.mkldnn._is_mkldnn_bf16_supported()
    return WhisperForConditionalGeneration.from_pretrained(model, dtype=torch.bfloat16 if fast else None)


def _recognise(clips, model, language):
    processor, network = _processor(model), _network(model)
    features = processor(clips, sampling_rate=RATE, return_tensors="pt").input_features.to(network.dtype)
    most = 12 + 7 * max(map(len, clips)) // RATE  # ends a transcript that has started to loop
    tokens = network.generate(features, language=language, task="transcribe", max_new_tokens=most)
    return processor.batch_decode(tokens, skip_special_tokens=True)


def transcripts(sounds, model=MODEL, language="en"):
    """What Whisper hears, greedily, in each (samples, rate) of up to 30 seconds."""
    clips = [np.pad(resample(samples, rate, RATE), (LEAD, 0)).astype(np.float32) for samples, rate in sounds]
    if max(map(len, clips)) > WINDOW:
        sys.exit("a sound lasts more than 30 seconds; choose shorter sentences, or a smaller --pack")
    paths = [CACHE / hashlib.sha256(f"{model} {language}".encode() + pcm(c)).hexdigest() for c in clips]
    CACHE.mkdir(parents=True, exist_ok=True)
    # A batch takes as long as its longest transcript, so like goes with like.
    new = sorted((i for i, path in enumerate(paths) if not path.exists()), key=lambda i: len(clips[i]))
    for first in range(0, len(new), BATCH):
        batch = new[first : first + BATCH]
        for i, text in zip(batch, _recognise([clips[i] for i in batch], model, language), strict=True):
            paths[i].write_text(text, "utf-8")
    return [path.read_text("utf-8") for path in paths]


def edit_distance(said, heard):
    return levenshtein(said, heard).total


def _packed(texts, sounds, pack):
    sounds, groups = list(sounds), [slice(i, i + pack) for i in range(0, len(texts), pack)]
    joined = [np.concatenate([np.pad(s, (0, rate // 3)) for s, rate in sounds[group]]) for group in groups]
    return [" ".join(texts[group]) for group in groups], [(samples, sounds[0][1]) for samples in joined]


def word_errors(texts, sounds, model=MODEL, language="en", pack=1):
    """Two arrays: the errors and the words of each `pack` sentences, after Whisper's own normaliser.

    Sentences heard together cost as little as one, but Whisper gets used to the voice and errs less.
    """
    if pack > 1:
        texts, sounds = _packed(texts, sounds, pack)
    tokenizer = _processor(model).tokenizer
    normalise = tokenizer.normalize if language == "en" else tokenizer.basic_normalize
    said = [normalise(text).split() for text in texts]
    heard = [normalise(text).split() for text in transcripts(sounds, model, language)]
    return np.array(list(map(edit_distance, said, heard))), np.array(list(map(len, said)))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("systems", nargs="+")
    parser.add_argument("--sentences", type=int, default=100)
    parser.add_argument("--ids", type=Path, help="a file that lists the sentences to choose from")
    parser.add_argument("--pack", type=int, default=1, help="sentences heard at once: faster, and easier")
    parser.add_argument("--model", default=MODEL)
    parser.add_argument("--language", default="en", help="for Whisper; the systems name their own")
    arguments = parser.parse_args()
    texts, first = sentences(arguments.corpus, arguments.sentences, arguments.ids), None
    for system in arguments.systems:
        spoken = sounds(system, texts)
        errors, words = word_errors(texts, spoken, arguments.model, arguments.language, arguments.pack)
        first = errors if first is None else first
        line = f"{system:<36}{errors.sum() / words.sum():6.1%}  ({errors.sum()} in {words.sum()} words)"
        if errors is not first:
            change, margin = (errors - first).sum(), 1.96 * (errors - first).std() * len(errors) ** 0.5
            line += f"  {100 * change / words.sum():+.1f} ± {100 * margin / words.sum():.1f} points (95%)"
        print(line, flush=True)


if __name__ == "__main__":
    main()
