"""The Piper and Kokoro engines beside the plain synthesisers: piper-tts and kokoro-onnx.

    python benchmarks/neural_engines.py CORPUS MEASURE... [--engine-voice NAME]

boundaries: word times against a forced alignment by wav2vec 2.0: ours, piper-tts's and the corpus's own.
pitch: the frames within a semitone of the contour that each selector asked for, by Praat.
quality: the Distill-MOS estimate: with text alone, with a tag in every sentence, and with each selector.
    "padded" is the plain sound between the silences that ours has, since those alone move the estimate.
words: Whisper's word errors, with the same tags.
time: wall time for one sentence at a time, without and with those tags.
command: the same for the whole commands, with the sentences in one file.

Distill-MOS ships its weights: pip install --no-deps distillmos xls-r-sqa
Kokoro's peer is the package kokoro-onnx, which is given the same model file.
"""

import argparse
import re
import sys
import tempfile
import time
from collections import defaultdict
from functools import cache
from pathlib import Path
from timeit import timeit
from types import ModuleType
from xml.sax.saxutils import escape

import numpy as np
import onnxruntime
import parselmouth
from speed import SAY, run
from word_errors import RATE, word_errors

import ttsprosody
from ttsprosody.audio.sound import read_sound, resample
from ttsprosody.engines.catalogue import engine_for
from ttsprosody.engines.kokoro import voices as kokoro_voices
from ttsprosody.engines.piper import voices as piper_voices
from ttsprosody.formats import utt
from ttsprosody.shaping.timing import LEAD_IN, LEAD_OUT
from ttsprosody.training.corpus import read_corpus

SELECTORS = ("accent-groups", "chatr")
ALIGNER = "facebook/wav2vec2-base-960h"
ALIGNER_FRAME = 0.02
# Each with the number of words that it holds; none stands for the whole sentence.
TAGS = [
    ('<prosody pitch="+3st">{}</prosody>', 3),
    ('<emphasis level="strong">{}</emphasis>', 1),
    ('{}<break time="500ms"/>', 1),
    ('<prosody rate="70%">{}</prosody>', 3),
    ('<prosody pitch="-2st">{}</prosody>', 3),
    ('<prosody contour="(0%,+0st) (50%,+3st) (100%,-1st)">{}</prosody>', 2),
    ('<prosody rate="130%">{}</prosody>', None),
    ('<prosody volume="+4dB" range="+50%">{}</prosody>', 3),
]


def marked_up(text, tag, count):
    """The tag begins at the longest word that leaves it room, short of the sentence's end."""
    words = escape(text).split()
    first = max(range(max(len(words) - count, 1)), key=lambda i: len(words[i])) if count else 0
    span = slice(first, first + (count or len(words)))
    words[span] = [tag.format(" ".join(words[span]))]
    return f"<speak>{' '.join(words)}</speak>"


def tagged(texts):
    return [marked_up(text, *TAGS[i % len(TAGS)]) for i, text in enumerate(texts)]


class PlainPiper:
    def __init__(self, name):
        import piper

        model, settings, _ = piper_voices.find(name)
        onnxruntime.set_seed(0)  # or it would read differently in each run
        self.voice = piper.PiperVoice.load(model, settings, include_alignments=True)
        self.command = [sys.executable, "-m", "piper", "-m", model, "-i", "in.txt", "-f", "out.wav"]

    def sound(self, text):
        chunks = list(self.voice.synthesize(text))
        return np.concatenate([chunk.audio_float_array for chunk in chunks]), chunks[0].sample_rate


class PlainKokoro:
    SCRIPT = """
import sys, kokoro_onnx, soundfile
speech = kokoro_onnx.Kokoro(*sys.argv[1:3]).create(open("in.txt").read(), "voice", lang=sys.argv[3])
soundfile.write("out.wav", *speech)"""

    def __init__(self, name):
        import kokoro_onnx

        files, self.language = kokoro_voices.find(name), kokoro_voices.language_of(name)
        self.folder = tempfile.TemporaryDirectory()
        np.savez(styles := f"{self.folder.name}/voices.npz", voice=kokoro_voices.read_styles(files.styles))
        self.voice = kokoro_onnx.Kokoro(str(files.model), styles)
        self.command = [sys.executable, "-c", self.SCRIPT, files.model, styles, self.language]

    def sound(self, text):
        return self.voice.create(text, "voice", lang=self.language)


class Systems:
    """One engine voice, plain and through ttsprosody. Each sound is made once, for all the measures."""

    def __init__(self, name, renderer):
        self.name, self.renderer = name, renderer
        self.plain = {"piper": PlainPiper, "kokoro": PlainKokoro}[engine_for(name)](name)
        self.plain_sound, self.say = cache(self.plain.sound), cache(self._say)

    def _say(self, text, model=None):
        return ttsprosody.say(text, engine_voice=self.name, renderer=self.renderer, model=model)

    def sounds(self, system, texts):
        if system == "plain":
            return list(map(self.plain_sound, texts))
        if system == "padded":
            sounds = self.sounds("plain", texts)
            return [(np.pad(s, (round(LEAD_IN * rate), round(LEAD_OUT * rate))), rate) for s, rate in sounds]
        texts, model = tagged(texts) if system == "tagged" else texts, [system] if system in SELECTORS else []
        return [(speech.samples, speech.sample_rate) for speech in (self.say(t, *model) for t in texts)]


@cache
def _aligner():
    from transformers import Wav2Vec2ForCTC, Wav2Vec2Processor, logging

    logging.set_verbosity_error()
    return Wav2Vec2Processor.from_pretrained(ALIGNER), Wav2Vec2ForCTC.from_pretrained(ALIGNER)


def letter_scores(samples, rate):
    import torch

    processor, network = _aligner()
    inputs = processor(resample(samples, rate, RATE), sampling_rate=RATE, return_tensors="pt")
    with torch.no_grad():
        return network(inputs.input_values).logits[0].log_softmax(-1).numpy()


def aligned(words, scores):
    """On the best CTC path: when each word's letters begin, when they end, and when its separator ends."""
    tokenizer = _aligner()[0].tokenizer
    letters = "".join(re.sub("[^A-Z']", "", word.upper()) + "|" for word in words)
    states = np.full(2 * len(letters) + 1, tokenizer.pad_token_id)
    states[1::2] = tokenizer.convert_tokens_to_ids(list(letters))
    may_skip = np.concatenate([[False, False], states[2:] != states[:-2]])
    best, moves = np.where(np.arange(len(states)) == 0, 0, -np.inf), []
    for frame in scores:
        earlier = np.concatenate([[-np.inf] * 2, best])
        ways = np.array([best, earlier[1:-1], np.where(may_skip, earlier[:-2], -np.inf)])
        moves.append(ways.argmax(axis=0))
        best = ways.max(axis=0) + frame[states]
    path = [len(states) - 2 + int(best[-2:].argmax())]
    for move in moves[:0:-1]:
        path.append(path[-1] - move[path[-1]])
    path.reverse()
    spans = [
        (2 * word.start() + 1, 2 * word.end(), 2 * word.end() + 2) for word in re.finditer("[^|]+", letters)
    ]
    return np.searchsorted(path, spans) * ALIGNER_FRAME


def boundary_errors(spans, reference):
    """Words that touch share one boundary, which lies midway between their letters.

    Returns the errors of those, and of the edges beside pauses.
    Before a pause the separator ends the word: on recorded speech, the last letter comes 170 ms too soon.
    """
    spans, letters, reference = np.array(spans), reference[:, :2], reference[:, ::2].copy()
    touching = np.flatnonzero(spans[1:, 0] - spans[:-1, 1] < 1e-3)
    reference[touching, 1] = (letters[touching, 1] + letters[touching + 1, 0]) / 2
    errors = (spans - reference).ravel()
    return errors[2 * touching + 1], np.delete(errors, [*(2 * touching + 1), *(2 * touching + 2)])


def own_word_spans(chunk):
    """By piper-tts's `include_alignments`."""
    edges = np.cumsum([0] + [entry.num_samples for entry in chunk.phoneme_alignments]) / chunk.sample_rate
    symbols = "".join(entry.phoneme for entry in chunk.phoneme_alignments)
    spans = edges[[word.span() for word in re.finditer("[^ ^$.,;:?!]+", symbols)],]
    touching = np.flatnonzero([gap == " " for gap in re.findall("[ .,;:?!]+", symbols)[: len(spans) - 1]])
    spans[touching, 1] = spans[touching + 1, 0] = (spans[touching, 1] + spans[touching + 1, 0]) / 2
    return spans


def timed_speech(recording, systems):
    """For each source of times: its name, words, their spans, the samples and their rate."""
    speech = systems.say(recording.text)
    words = [word.text for word in speech.words]
    yield "ttsprosody", words, [word[1:] for word in speech.words], speech.samples, speech.sample_rate
    if not isinstance(systems.plain, PlainPiper):
        return
    chunk, *more = systems.plain.voice.synthesize(recording.text, include_alignments=True)
    if not more and len(spans := own_word_spans(chunk)) == len(words):  # it runs "in the" together
        yield "piper-tts", words, spans, np.pad(chunk.audio_float_array, (0, 1000)), chunk.sample_rate
    # A person's speech with its own labels shows how far the aligner can be trusted.
    for said in (utt.read(path).words for path in recording.companions if path.suffix == ".utt"):
        yield (
            "recordings",
            [w.text for w in said],
            [(w.start, w.end) for w in said],
            *read_sound(recording.audio),
        )


def boundaries(recordings, systems):
    errors = defaultdict(list)
    for recording in (r for r in recordings if not re.search(r"\d", r.text)):
        for name, words, spans, *sound in timed_speech(recording, systems):
            errors[name].append(boundary_errors(spans, aligned(words, letter_scores(*sound))))
    print(f"{'within 50 ms':<14}{'all':>16}{'between words':>16}{'beside pauses':>16}")
    for name, found in errors.items():
        between, beside = map(np.concatenate, zip(*found, strict=True))
        groups = (np.concatenate([between, beside]), between, beside)
        print(
            f"{name:<14}" + "".join(f"{f'{np.mean(np.abs(e) <= 0.05):.1%} of {len(e)}':>16}" for e in groups)
        )


@cache
def _estimator():
    sys.modules["torchaudio"] = ModuleType("torchaudio")  # only its command line uses that
    import distillmos

    del sys.modules["torchaudio"]
    return distillmos.ConvTransformerSQAModel().eval()


def estimate(samples, rate):
    import torch

    with torch.no_grad():
        return _estimator()(torch.tensor(resample(samples, rate, RATE), dtype=torch.float32)[None]).item()


def pitch(texts, systems):
    for model in SELECTORS:
        errors = []
        for speech in (systems.say(text, model) for text in texts):
            sound = parselmouth.Sound(speech.samples, speech.sample_rate)
            track = sound.to_pitch_ac(0.005, 60, pitch_ceiling=600)
            f0 = track.selected_array["frequency"]
            errors += list(np.abs(12 * np.log2(f0[f0 > 0] / speech.contour.at(track.xs()[f0 > 0]))))
        near, far = np.mean(np.array(errors) <= 1), np.mean(np.array(errors) > 6)
        print(
            f"{model:<15}{near:.1%} within a semitone, and {far:.1%} over six away, of {len(errors)} frames"
        )


def quality(texts, systems):
    scores = {}
    for system in ("plain", "padded", "text", "tagged", *SELECTORS):
        scores[system] = np.array([estimate(*sound) for sound in systems.sounds(system, texts)])
        gains = scores[system] - scores["plain"]
        interval = 1.96 * gains.std() / len(gains) ** 0.5
        print(f"{system:<15}estimate {scores[system].mean():.3f}, {gains.mean():+.3f} ± {interval:.3f} (95%)")


def clarity(texts, systems):
    counts = []
    for system in ("plain", "tagged"):
        errors, words = word_errors(texts, systems.sounds(system, texts), pack=4)
        counts.append(errors)
        print(f"{system:<15}word errors {errors.sum() / words.sum():.1%} ({errors.sum()} in {words.sum()})")
    more = 100 * (counts[1] - counts[0]) / words.sum()
    print(f"{'difference':<15}{more.sum():+.1f} ± {1.96 * more.std() * len(more) ** 0.5:.1f} points (95%)")


def times(texts, systems):
    """The best of three turns. The peer's threads spin on after it ends, so a pause follows each turn."""
    ours = ttsprosody.Synthesiser(engine_voice=systems.name, renderer=systems.renderer).say
    runs = {"plain": (systems.plain.sound, texts), "text": (ours, texts), "tagged": (ours, tagged(texts))}
    turns = defaultdict(list)
    for name, (say, inputs) in [*runs.items()] * 3:
        turns[name].append([timeit(lambda: say(text), number=1) for text in inputs])  # noqa: B023
        time.sleep(1)
    report({name: np.min(seconds, axis=0).sum() for name, seconds in turns.items()})


def commands(texts, systems):
    say = [*SAY, "--engine-voice", systems.name]
    runs = {
        "plain": (systems.plain.command, "\n".join(texts)),
        "text": (say, "\n".join(texts)),
        "tagged": (say, f"<speak>{''.join(tagged(texts)).replace('speak>', 's>')}</speak>"),
    }
    turns = [[run(*system).wall for system in runs.values()] for _ in range(2)]
    report(dict(zip(runs, np.min(turns, axis=0), strict=True)))


def report(spent):
    for name, seconds in spent.items():
        print(f"{name:<15}{seconds:6.1f} s  {seconds / spent['plain']:.2f} times")


def main():
    measures = {"boundaries": boundaries, "pitch": pitch, "quality": quality, "words": clarity}
    measures |= {"time": times, "command": commands}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("measures", nargs="+", choices=measures)
    parser.add_argument("--engine-voice", default=piper_voices.EXAMPLE)
    parser.add_argument("--renderer")
    parser.add_argument("--sentences", type=int, default=96)
    parser.add_argument("--skip", type=int, default=0, help="leave out so many at the corpus's end")
    arguments = parser.parse_args()
    systems = Systems(arguments.engine_voice, arguments.renderer)
    recordings = read_corpus(arguments.corpus)[-arguments.sentences - arguments.skip :][: arguments.sentences]
    for measure in arguments.measures:
        given = recordings if measure == "boundaries" else [recording.text for recording in recordings]
        measures[measure](given, systems)


if __name__ == "__main__":
    main()
