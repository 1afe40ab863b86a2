"""Align a corpus from its text and sound alone, and compare the word boundaries with its own labels.

    python benchmarks/alignment.py CORPUS [--ids FILE] [--language CODE] [--group N]

A boundary is the start or the end of a word. `--group N` aligns N recordings at a time, as if each N were
a whole corpus. The peer stretches eSpeak's own timing evenly between the labels' first and last word.
"""

import argparse
import time
from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np

from ttsprosody.alignment.espeak_reference import synthesise_reference
from ttsprosody.training.annotations import read_annotation
from ttsprosody.training.corpus import read_corpus
from ttsprosody.training.data_preparation import choose_language, prepare_examples
from ttsprosody.training.workers import Workers


def errors(utterance, reference):
    texts = [[word.text.lower() for word in side.words] for side in (utterance, reference)]
    for i, j, size in SequenceMatcher(None, *texts, autojunk=False).get_matching_blocks():
        for ours, theirs in zip(utterance.words[i : i + size], reference.words[j:], strict=False):
            yield from (abs(ours.start - theirs.start), abs(ours.end - theirs.end))


def stretched(utterance, reference):
    ends = [side.spans.ravel()[[0, -1]] for side in (utterance, reference)]
    return utterance.retimed(np.interp(utterance.spans, *ends), reference.duration)


def report(name, pairs):
    found = np.array([error for pair in pairs for error in errors(*pair)]).round(6)
    shares = ", ".join(f"{np.mean(found <= ms / 1000):.1%} within {ms} ms" for ms in (20, 50, 100))
    print(f"{name:<10}{len(found)} boundaries: {shares}; median {1000 * np.median(found):.0f} ms")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus")
    parser.add_argument("--ids")
    parser.add_argument("--language")
    parser.add_argument("--group", type=int)
    arguments = parser.parse_args()
    recordings = read_corpus(arguments.corpus, arguments.ids)
    language = choose_language(recordings, arguments.language, Workers())
    labels = {r.name: read_annotation(r, language).labelled for r in recordings}
    bare = [replace(recording, companions=()) for recording in recordings]
    size, start = arguments.group or len(bare), time.process_time()
    groups = (bare[i : i + size] for i in range(0, len(bare), size))
    examples = [e for group in groups for e in prepare_examples(group, language, Workers()).examples]
    speed = sum(e.utterance.duration for e in examples) / (time.process_time() - start)
    print(f"{len(examples)} of {len(bare)} recordings kept; {speed:.0f} times real time on one core")
    report("aligner", [(e.utterance, labels[e.name]) for e in examples])
    readings = {r.name: synthesise_reference(r.text, language).utterance for r in bare}
    report("stretched", [(stretched(read, labels[name]), labels[name]) for name, read in readings.items()])


if __name__ == "__main__":
    main()
