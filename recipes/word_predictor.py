"""Train the English word predictor: word_predictor.py DATA WORK

It learns prominence from the Helsinki corpus's train.txt, pauses and lengths from the timings of LJ Speech,
pitch from the teacher's readings, and where clauses end from the commas of books. Its word vectors start from
MiniLM's, so that it also knows words which none of these has. The result is WORK/words.npz.
"""

import sys
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from labelled_text import (
    LABELS,
    OUTPUTS,
    SCORED_CHAPTERS,
    Labelled,
    joined_clips,
    read_helsinki,
    read_timings,
    teacher_labels,
    without_commas,
)
from register import SPREAD
from steps import MEDIAN, stored_teacher, write_whole
from teacher_texts import punctuated_paragraphs, scored_runs, word_runs
from torch import nn
from torch.nn import functional
from transformers import AutoModel, AutoTokenizer

from ttsprosody.linguistics.features import column_names, feature_matrix
from ttsprosody.models.words import predictor
from ttsprosody.models.words.predictor import WordPredictor

PRETRAINED = "sentence-transformers/all-MiniLM-L6-v2"
VECTOR, WIDTH, DILATIONS, LSTMS = 64, 128, (1,), 2
EPOCHS, BATCH_WORDS, RATE, DROPOUT = 9, 900, 5e-3, 0.25
COMMA_PARTS = 3  # each epoch sees one part of the sentences without commas
OWN_VECTOR = 25  # uses of a word, for it to learn a vector of its own on top of MiniLM's
FORGOTTEN = 0.1  # the share of rarer words that training hides, so that unknown ones are read well too
FOCUS_PER_PROMINENCE = 0.25
LOSS_WEIGHTS = {"accent": 2, "prominence": 2, "pause": 3, "comma": 2, "teacher_lengthening": 0.5}
WEIGHTS = torch.tensor([LOSS_WEIGHTS.get(label, 1.0) for label in LABELS])
BINARY = torch.tensor([label in ("accent", "pause", "comma", "teacher_pause") for label in LABELS])

Encoded = tuple[np.ndarray, ...]  # one sentence's word rows, ending rows, other columns and labels


class Network(nn.Module):
    """`WordPredictor` in PyTorch, with an output for each of `LABELS`."""

    def __init__(self, pretrained: torch.Tensor, common: torch.Tensor, columns: int) -> None:
        super().__init__()
        self.pretrained, self.own_rows = pretrained, common.cumsum(0) * common
        self.project = nn.Linear(pretrained.shape[1], VECTOR, bias=False)
        self.own = nn.Embedding(int(common.sum()) + 1, VECTOR, _weight=torch.zeros(common.sum() + 1, VECTOR))
        self.endings = nn.Embedding(predictor.ENDINGS, VECTOR, _weight=torch.zeros(predictor.ENDINGS, VECTOR))
        self.first = nn.Linear(VECTOR + columns, WIDTH)
        self.context = nn.ModuleList(nn.Linear(3 * WIDTH, WIDTH) for _ in DILATIONS)
        self.recurrent = nn.ModuleList(
            nn.LSTM(WIDTH, WIDTH // 2, batch_first=True, bidirectional=True) for _ in range(LSTMS)
        )
        self.last = nn.Linear(WIDTH, len(LABELS))

    def vectors(self, rows: torch.Tensor) -> torch.Tensor:
        """Look up the vectors of words."""
        return self.project(self.pretrained[rows]) + self.own(self.own_rows[rows])

    def drop(self, values: torch.Tensor) -> torch.Tensor:
        """Apply dropout, which on a CPU is quicker this way than with PyTorch's own."""
        return values * ((torch.rand(values.shape) > DROPOUT) / (1 - DROPOUT))

    def forward(self, rows: torch.Tensor, endings: torch.Tensor, columns: torch.Tensor) -> torch.Tensor:
        """Predict the labels of a batch of sentences of one length, with dropout."""
        rows = rows * ((self.own_rows[rows] > 0) | (torch.rand(rows.shape) > FORGOTTEN))
        vectors = self.drop(self.vectors(rows) + self.endings(endings))
        state = self.first(torch.cat([vectors, columns], 2)).relu()
        for step, layer in zip(DILATIONS, self.context, strict=True):
            padded = functional.pad(self.drop(state), (0, 0, step, step))
            window = torch.cat([padded[:, : -2 * step], padded[:, step:-step], padded[:, 2 * step :]], 2)
            state = state + layer(window).relu()
        for lstm in self.recurrent:
            state = state + lstm(self.drop(state))[0]
        return self.last(state)


def vocabulary_and_vectors(uses: Counter) -> tuple[np.ndarray, torch.Tensor]:
    """List MiniLM's whole words and those that are used twice, with MiniLM's vector for each."""
    tokenizer = AutoTokenizer.from_pretrained(PRETRAINED)
    table = AutoModel.from_pretrained(PRETRAINED).get_input_embeddings().weight.detach()
    known = {word.encode() for word in tokenizer.get_vocab() if word.isascii() and word.isalpha()}
    words = known | {word for word, count in uses.items() if count > 1} | {b""}
    words = sorted(word for word in words if len(word) <= predictor.LONGEST_WORD)
    pieces = tokenizer([word.decode() for word in words[1:]], add_special_tokens=False)["input_ids"]
    vectors = torch.stack([table[ids].mean(0) for ids in pieces])
    return np.array(words), functional.pad((vectors - vectors.mean(0)) / vectors.std(), (0, 0, 1, 0))


def batches(sentences: Sequence[Encoded], rng: np.random.Generator) -> list[list[Encoded]]:
    """Deal sentences into batches of one length each, in random order."""
    by_length = defaultdict(list)
    for i in rng.permutation(len(sentences)):
        by_length[len(sentences[i][0])].append(sentences[i])
    dealt = []
    for length, group in by_length.items():
        size = max(BATCH_WORDS // length, 1)
        dealt += [group[first : first + size] for first in range(0, len(group), size)]
    return [dealt[i] for i in rng.permutation(len(dealt))]


def train(labelled: list[Labelled], clips: list[Labelled], commas: list[Labelled]) -> WordPredictor:
    """Train on all of `labelled`, on `clips` alone and joined in turn, and on a part of `commas` an epoch."""
    torch.manual_seed(0)
    torch.set_num_threads(1)  # so that the result does not depend on the machine's cores
    torch.set_flush_denormal(True)
    uses = Counter(predictor.vocabulary_key(w.text) for s in labelled + clips + commas for w in s.words)
    vocabulary, pretrained = vocabulary_and_vectors(uses)
    names = column_names(predictor.word_columns(labelled[0].words))
    network = Network(pretrained, torch.tensor([uses[word] >= OWN_VECTOR for word in vocabulary]), len(names))

    def encode(sentence: Labelled) -> Encoded:
        words = sentence.words
        columns = feature_matrix(predictor.word_columns(words), names)
        return predictor.word_rows(words, vocabulary), predictor.ending_rows(words), columns, sentence.labels

    always, alone, joined, bare = (
        list(map(encode, sentences)) for sentences in (labelled, clips, joined_clips(clips), commas)
    )
    rng, order = np.random.default_rng(0), []
    for epoch in range(EPOCHS):
        order += batches(
            always + (alone if epoch % 2 else joined) + bare[epoch % COMMA_PARTS :: COMMA_PARTS], rng
        )

    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.1, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, RATE, len(order), pct_start=0.1)
    for batch in order:
        *inputs, labels = (torch.from_numpy(np.stack(part)) for part in zip(*batch, strict=True))
        output, known, labels = network(*inputs), labels.isfinite(), labels.nan_to_num()
        entropy = functional.binary_cross_entropy_with_logits(output, labels * BINARY, reduction="none")
        losses = torch.where(BINARY, entropy, (output - labels) ** 2) * known * WEIGHTS
        optimiser.zero_grad()
        (losses.sum() / BATCH_WORDS).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2)
        optimiser.step()
        schedule.step()
    return stored(network, vocabulary, names)


@torch.no_grad()
def stored(network: Network, vocabulary: np.ndarray, names: np.ndarray) -> WordPredictor:
    """Round the network's weights into the arrays that a voice stores."""

    def with_bias(layer: nn.Linear) -> np.ndarray:
        return torch.vstack([layer.weight.T, layer.bias]).half().numpy()

    def directions(lstm: nn.LSTM) -> list[np.ndarray]:
        return [
            torch.vstack([inputs.T, feedback.T, bias + other_bias]).half().numpy()
            for inputs, feedback, bias, other_bias in lstm.all_weights
        ]

    vectors = torch.vstack([network.vectors(torch.arange(len(vocabulary))), network.endings.weight]).numpy()
    step = vectors.std(axis=0).astype(float) / 6
    return WordPredictor(
        vocabulary,
        np.round(vectors / step).clip(-127, 127).astype(np.int8),
        step,
        names,
        np.array(DILATIONS),
        with_bias(network.first),
        np.array([with_bias(layer) for layer in network.context]),
        np.array([directions(lstm) for lstm in network.recurrent]),
        with_bias(network.last)[:, : len(OUTPUTS)],
        np.array(FOCUS_PER_PROMINENCE),
    )


def training_text(data: Path, work: Path) -> tuple[list[Labelled], list[Labelled], list[Labelled]]:
    """Gather the arguments of `train`, without any text on which the voice is scored."""
    corpora = data / "corpora"
    scored = scored_runs(corpora)
    labelled = read_helsinki(corpora / "helsinki/train.txt")
    clips = [clip for clip in read_timings(corpora) if not clip.name.startswith(SCORED_CHAPTERS)]
    labelled, clips = ([s for s in own if scored.isdisjoint(word_runs(s.text))] for own in (labelled, clips))
    for examples in stored_teacher(work, "en-us").values():
        labelled += teacher_labels(examples, MEDIAN, SPREAD)
    return labelled, clips, list(without_commas(punctuated_paragraphs(data)))


if __name__ == "__main__":
    data, work = map(Path, sys.argv[1:3])
    if not (work / "words.npz").exists():
        with write_whole(work / "words.npz") as file:
            np.savez_compressed(file, **train(*training_text(data, work)).arrays())
