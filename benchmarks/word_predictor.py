"""Score the default voice's accents and pauses on text that it never saw: word_predictor.py CORPORA"""

import sys
from collections import defaultdict
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "recipes"))

from labelled_text import LABELS, SCORED_CHAPTERS, read_helsinki, read_timings

import ttsprosody
from ttsprosody.linguistics.word_classes import ACCENTABLE, classify
from ttsprosody.models.words.phrase_breaks import find_phrase_breaks, weak_commas


def labels(sentences, name):
    return np.concatenate([sentence.labels[:, LABELS.index(name)] for sentence in sentences])


def accents(corpora, predictor):
    train, valid = (read_helsinki(corpora / f"helsinki/{part}.txt") for part in ("train", "valid"))
    seen = defaultdict(list)
    for word, accent in zip((w for s in train for w in s.words), labels(train, "accent"), strict=True):
        seen[word.text.lower()] += [accent] * int(np.isfinite(accent))
    words, truth = [word.text for s in valid for word in s.words], labels(valid, "accent")
    chance, prominence = np.hstack([predictor.predict(sentence.words)[:2] for sentence in valid])
    known = np.isfinite(truth)
    for name, guess in {
        "every content word": [classify(word, "en", stressed=True) in ACCENTABLE for word in words],
        "word lookup": [np.mean(seen[word.lower()] or [1]) >= 0.5 for word in words],
        "word predictor": chance > 0.5,
    }.items():
        print(f"accent accuracy, {name}: {np.mean((np.array(guess) == truth)[known]):.1%}")
    r = np.corrcoef(prominence[known], labels(valid, "prominence")[known])[0, 1]
    print(f"prominence r: {r:.3f}, on {known.sum()} words")


def pauses(corpora, predictor):
    clips = [clip for clip in read_timings(corpora) if clip.name.startswith(SCORED_CHAPTERS)]
    truth = labels(clips, "pause")
    marked = np.array([bool(word.punctuation) for clip in clips for word in clip.words])
    breaths = np.concatenate(
        [np.isin(range(len(c.words)), find_phrase_breaks(c.words, predictor)) for c in clips]
    )
    weak = np.concatenate(
        [np.isin(range(len(c.words)), weak_commas(c.words, predictor.predict(c.words).pause)) for c in clips]
    )
    known, paused = np.isfinite(truth), truth == 1
    for name, places in {
        "punctuation alone": marked,
        "with added pauses": marked | breaths,
        "and without weak commas, as spoken": marked & ~weak | breaths,
    }.items():
        guess = places & known
        hits = (guess & paused).sum()
        precision, recall, f1 = (
            hits / guess.sum(),
            hits / paused.sum(),
            2 * hits / (guess.sum() + paused.sum()),
        )
        print(f"pauses, {name}: precision {precision:.3f}, recall {recall:.3f}, F1 {f1:.3f}")
    added = paused[breaths & known]
    print(f"{len(clips)} clips and {paused.sum()} pauses")
    print(f"the reader paused at {added.mean():.3f} of the {len(added)} places added")


if __name__ == "__main__":
    for measure in (accents, pauses):
        measure(Path(sys.argv[1]), ttsprosody.voices()[0].word_predictor("en"))
