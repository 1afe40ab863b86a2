"""Train the English word predictor: word_predictor.py CORPORA OUTPUT.npz

It learns prominence from the Helsinki corpus's train.txt, and pauses and lengths from the timings of LJ
Speech. Its word vectors start from MiniLM's, so that it also knows words which neither corpus has.
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np
import torch
from labelled_text import LABELS, SCORED_CHAPTERS, Labelled, read_helsinki, read_timings
from torch import nn
from torch.nn import functional
from transformers import AutoModel, AutoTokenizer

from ttsprosody.linguistics.features import column_names, feature_matrix
from ttsprosody.models.words import predictor
from ttsprosody.models.words.predictor import WordPredictor, WordProsody

PRETRAINED = "sentence-transformers/all-MiniLM-L6-v2"
VECTOR, WIDTH, DILATIONS = 40, 96, (1, 2, 1, 4)
EPOCHS, BATCH, DROPOUT = 10, 64, 0.25
OWN_VECTOR = 12  # uses of a word, for it to learn a vector of its own on top of MiniLM's
FORGOTTEN = 0.1  # the share of rarer words that training hides, so that unknown ones are read well too
WEIGHTS = torch.tensor([2.0, 2.0, 3.0, 1.0, 1.0])  # of each label's loss
BINARY = torch.tensor([label in ("accent", "pause") for label in LABELS])


class Network(nn.Module):
    def __init__(self, pretrained: torch.Tensor, common: torch.Tensor, columns: int) -> None:
        super().__init__()
        self.pretrained, self.own_rows = pretrained, common.cumsum(0) * common
        self.project = nn.Linear(pretrained.shape[1], VECTOR, bias=False)
        self.own = nn.Embedding(int(common.sum()) + 1, VECTOR, _weight=torch.zeros(common.sum() + 1, VECTOR))
        self.endings = nn.Embedding(predictor.ENDINGS, VECTOR, _weight=torch.zeros(predictor.ENDINGS, VECTOR))
        self.first = nn.Linear(VECTOR + columns, WIDTH)
        self.context = nn.ModuleList(nn.Linear(3 * WIDTH, WIDTH) for _ in DILATIONS)
        self.last = nn.Linear(WIDTH, len(LABELS))

    def vectors(self, rows: torch.Tensor) -> torch.Tensor:
        return self.project(self.drop(self.pretrained[rows])) + self.own(self.own_rows[rows])

    def drop(self, values: torch.Tensor) -> torch.Tensor:
        return functional.dropout(values, DROPOUT, self.training)

    def forward(self, rows, endings, columns, present) -> torch.Tensor:
        rows = rows * ((self.own_rows[rows] > 0) | (torch.rand(rows.shape) > FORGOTTEN))
        state = self.first(
            torch.cat([self.drop(self.vectors(rows) + self.endings(endings)), columns], 2)
        ).relu()
        for step, layer in zip(DILATIONS, self.context, strict=True):
            padded = functional.pad(self.drop(state) * present, (0, 0, step, step))
            window = torch.cat([padded[:, : -2 * step], padded[:, step:-step], padded[:, 2 * step :]], 2)
            state = state + layer(window).relu()
        return self.last(state)


def vocabulary_and_vectors(uses: Counter) -> tuple[np.ndarray, torch.Tensor]:
    tokenizer = AutoTokenizer.from_pretrained(PRETRAINED)
    table = AutoModel.from_pretrained(PRETRAINED).get_input_embeddings().weight.detach()
    known = {word.encode() for word in tokenizer.get_vocab() if word.isascii() and word.isalpha()}
    words = known | {word for word, count in uses.items() if count > 1} | {b""}
    words = sorted(word for word in words if len(word) <= predictor.LONGEST_WORD)
    pieces = tokenizer([word.decode() for word in words[1:]], add_special_tokens=False)["input_ids"]
    vectors = torch.stack([table[ids].mean(0) for ids in pieces])
    return np.array(words), functional.pad((vectors - vectors.mean(0)) / vectors.std(), (0, 0, 1, 0))


def train(sentences: list[Labelled]) -> WordPredictor:
    torch.manual_seed(0)
    uses = Counter(predictor.vocabulary_key(word.text) for sentence in sentences for word in sentence.words)
    vocabulary, pretrained = vocabulary_and_vectors(uses)
    names = column_names(predictor.word_columns(sentences[0].words))
    network = Network(pretrained, torch.tensor([uses[word] >= OWN_VECTOR for word in vocabulary]), len(names))

    def encoded(sentence: Labelled) -> list[torch.Tensor]:
        words, labels = sentence.words, sentence.labels.astype(np.float32)
        seen = predictor.word_rows(words, vocabulary), predictor.ending_rows(words)
        rest = feature_matrix(predictor.word_columns(words), names), np.ones((len(words), 1), np.float32)
        return [torch.tensor(x) for x in (*seen, *rest, np.nan_to_num(labels), np.isfinite(labels))]

    rows = sorted(map(encoded, sentences), key=lambda row: len(row[0]) + float(torch.rand(())))
    batches = [
        [nn.utils.rnn.pad_sequence(part, batch_first=True) for part in zip(*rows[i : i + BATCH], strict=True)]
        for i in range(0, len(rows), BATCH)
    ]
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.1, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, EPOCHS * len(batches), pct_start=0.1)
    for i in torch.cat([torch.randperm(len(batches)) for _ in range(EPOCHS)]):
        *seen, labels, known = batches[i]
        output = network(*seen)
        entropy = functional.binary_cross_entropy_with_logits(output, labels * BINARY, reduction="none")
        losses = torch.where(BINARY, entropy, (output - labels) ** 2) * known * WEIGHTS
        optimiser.zero_grad()
        (losses.sum() / (20 * BATCH)).backward()
        optimiser.step()
        schedule.step()
    return stored(network.eval(), vocabulary, names)


@torch.no_grad()
def stored(network: Network, vocabulary: np.ndarray, names: np.ndarray) -> WordPredictor:
    def with_bias(layer: nn.Linear) -> np.ndarray:
        return torch.vstack([layer.weight.T, layer.bias]).half().numpy()

    vectors = torch.vstack([network.vectors(torch.arange(len(vocabulary))), network.endings.weight]).numpy()
    step = vectors.std(axis=0).astype(float) / 8
    return WordPredictor(
        vocabulary,
        np.round(vectors / step).clip(-127, 127).astype(np.int8),
        step,
        names,
        np.array(DILATIONS),
        with_bias(network.first),
        np.array([with_bias(layer) for layer in network.context]),
        with_bias(network.last)[:, : len(WordProsody._fields)],
    )


def training_text(corpora: Path) -> list[Labelled]:
    timings = [clip for clip in read_timings(corpora) if not clip.name.startswith(SCORED_CHAPTERS)]
    return read_helsinki(corpora / "helsinki/train.txt") + timings


if __name__ == "__main__":
    np.savez_compressed(sys.argv[2], **train(training_text(Path(sys.argv[1]))).arrays())
