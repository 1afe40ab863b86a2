"""Print the `dictionaries` tables of docs/experiments.md.

python benchmarks/dictionaries.py CORPUS TRAIN_IDS TEST_IDS
"""

import argparse
from typing import get_args

import numpy as np

from ttsprosody.models.base import Request
from ttsprosody.models.dictionaries.model import (
    Dictionaries,
    DictionariesOptions,
    DictionariesTraining,
    Strategy,
)
from ttsprosody.models.dictionaries.units import UnitType, find_units
from ttsprosody.models.line import Line
from ttsprosody.shaping.join_correction import concatenate_pieces, correct_joins
from ttsprosody.training.contour_scores import pitch_percentiles, score_contours
from ttsprosody.training.data_preparation import load_examples

SCARCE = 100  # sentences
POINTS = (1, 2, 3, 4, 6)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def unit_errors(examples, contours):
    """The RMSE in Hz over the voiced frames of each SG3 unit."""
    for example, contour in zip(examples, contours, strict=True):
        for start, *_, end in find_units(example.utterance, "sg3").anchors:
            pitch = example.pitch.between(start, end)
            if pitch.voiced.any():
                yield np.sqrt(np.mean((contour.at(pitch.times) - pitch.f0)[pitch.voiced] ** 2))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name in ("corpus", "train_ids", "test_ids"):
        parser.add_argument(name)
    arguments = parser.parse_args()
    full, test = (load_examples(arguments.corpus, ids=i) for i in (arguments.train_ids, arguments.test_ids))
    scarce = full[:: max(len(full) // SCARCE, 1)][:SCARCE]
    median = pitch_percentiles(full)[1]

    def train(examples=full, **choices):
        return Dictionaries.train(examples, median, DictionariesTraining(**choices))

    def contours(model, **choices):
        request = Request(median, DictionariesOptions(**{"microprosody": False} | choices))
        utterances = [example.utterance for example in test]
        return [concatenate_pieces(correct_joins(model.predict(u, request)), u.duration) for u in utterances]

    def figures(model, **choices):
        predicted = contours(model, **choices)
        result, tail = score_contours(test, predicted), np.percentile(list(unit_errors(test, predicted)), 95)
        return f"{result.rmse_hz:.1f}", f"{result.r:.3f}", f"{tail:.1f}", f"{result.spread:.2f}"

    columns = ("RMSE Hz", "r", "95th percentile of unit error, Hz", "Spread")
    heading("Sentences", "Merging", "Strategy", *columns)
    for examples in (full, scarce):
        for merging in (True, False):
            model = train(examples, class_merging=merging)
            for name in get_args(Strategy):
                row(len(examples), "on" if merging else "off", name.upper(), *figures(model, strategy=name))

    default, paper = train(), train(dictionary_features="paper")
    heading("Model", *columns)
    row("Straight line", *figures(Line.train(full, median, None)))
    row("The paper's features", *figures(paper))
    row("All features", *figures(default))
    row("The paper's features and microprosody", *figures(paper, microprosody=True))
    row("All features and microprosody (the default)", *figures(default, microprosody=True))

    heading("Pool", "Features in the order chosen")
    for name, model in (("all", default), ("paper", paper)):
        row(f"`{name}`", ", ".join(f"`{feature}`" for feature in model.features))

    heading("Unit", *(f"{points} point{'s' * (points > 1)}" for points in POINTS))
    for unit in get_args(UnitType):
        models = (train(dictionary_unit=unit, bezier_points=points) for points in POINTS)
        row(f"`{unit}`", *(f"{score_contours(test, contours(model)).rmse_hz:.1f}" for model in models))


if __name__ == "__main__":
    main()
