"""Print the `stochastic` tables of docs/experiments.md.

    python benchmarks/stochastic.py CORPUS TRAIN_IDS TEST_IDS

The rows for Festival's parser need Festival and the corpus's .utt files.
"""

import argparse
import shutil
import subprocess
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
from dictionaries import heading, row

from ttsprosody.formats import utt
from ttsprosody.models.base import Request
from ttsprosody.models.stochastic import syntax, word_shapes
from ttsprosody.models.stochastic.model import Stochastic, StochasticOptions, StochasticTraining
from ttsprosody.shaping.join_correction import concatenate_pieces, correct_joins
from ttsprosody.training.contour_scores import pitch_percentiles, score_contours
from ttsprosody.training.data_preparation import load_examples

GRAMMAR = """(require 'scfg) (set! scfg_grammar (load (path-append datadir "scfg_wsj_wp20.gram") t))"""
PARSE = """(set! u (utt.load nil "{0}.utt")) (ProbParse u) (utt.save u "{0}.utt")"""


def parsed_by_festival(examples, utts):
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{i}.utt") for i in range(len(examples))]
        for example, path in zip(examples, paths, strict=True):
            shutil.copyfile(utts / f"{example.name}.utt", path)
        Path(folder, "parse.scm").write_text(GRAMMAR + "".join(map(PARSE.format, range(len(paths)))))
        subprocess.run(["festival", "-b", "parse.scm"], cwd=folder, check=True)
        return [replace(e, utterance=utt.read(path)) for e, path in zip(examples, paths, strict=True)]


def label_pairs(model, examples):
    """The automatic label of each word, and the one predicted from syntax alone."""
    pairs = [
        (model.measured_labels(example, sentence), model.predict_labels(syntax.triples(sentence)))
        for example in examples
        for sentence in example.utterance.sentences()
    ]
    return np.concatenate(pairs, axis=1)


def accuracies(measured, predicted):
    inside = word_shapes.AFTER[measured] != "#"  # the end of the sentence is no prediction
    shapes = word_shapes.SHAPE[measured] == word_shapes.SHAPE[predicted]
    pauses = word_shapes.AFTER[measured] == word_shapes.AFTER[predicted]
    return f"{shapes.mean():.1%}", f"{pauses[inside].mean():.1%}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name in ("corpus", "train_ids", "test_ids"):
        parser.add_argument(name, type=Path)
    arguments = parser.parse_args()
    train, test = (load_examples(arguments.corpus, ids=i) for i in (arguments.train_ids, arguments.test_ids))
    median = pitch_percentiles(train)[1]
    model = Stochastic.train(train, median, StochasticTraining())
    utts = arguments.corpus / "festival/utts"
    parsed = parsed_by_festival(test, utts) if utts.is_dir() and shutil.which("festival") else None

    heading("Sentences", "Shapes right", "Pauses right")
    trained, tested = label_pairs(model, train), label_pairs(model, test)
    commonest = Counter(trained[0]).most_common(1)[0][0]
    row("Training", *accuracies(*trained))
    row("Test", *accuracies(*tested))
    if parsed:
        row("Test, parsed by Festival", *accuracies(*label_pairs(model, parsed)))
    row(
        f"Test, always `{word_shapes.LABELS[commonest]}`",
        *accuracies(tested[0], np.full_like(tested[0], commonest)),
    )

    def figures(examples=test, **choices):
        request = Request(median, StochasticOptions(**choices))
        utterances = [example.utterance for example in examples]
        contours = [
            concatenate_pieces(correct_joins(model.predict(u, request)), u.duration) for u in utterances
        ]
        result = score_contours(examples, contours)
        return f"{result.rmse_hz:.1f}", f"{result.r:.3f}", f"{result.spread:.2f}"

    heading("Parameters", "Additions", "RMSE Hz", "r", "Spread")
    for name, additions, choices in (
        ("means", "none", {"anchoring": 0}),
        ("vq", "none", {"anchoring": 0, "word_context": False}),
        ("means", "anchoring", {}),
        ("vq", "anchoring", {"word_context": False}),
        ("vq", "anchoring, word context", {}),
    ):
        row(f"`{name}`", additions, *figures(parameters=name, microprosody=False, **choices))
    row("`means`", "anchoring, microprosody", *figures(parameters="means"))
    row("`vq`", "all three (the default)", *figures())
    if parsed:
        row("`vq`", "all three, parsed by Festival", *figures(parsed))


if __name__ == "__main__":
    main()
