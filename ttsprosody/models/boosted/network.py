"""A small network, with its gradient written out so that no deep-learning library is needed.

Dilated convolutions give each phone its context. A head then turns a phone's state, and a moment's
place in it, into a pitch.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ttsprosody.core.units import Floats, Ints
from ttsprosody.linguistics.features import owners

WIDTH = 96
DILATIONS = (1, 2, 4, 8)
INPUT_DROPOUT, DROPOUT = 0.15, 0.3
EPOCHS = 30
LEAST_STEPS = 200
BATCH_PHONES = 300
FRAME_STEP = 4  # neighbouring frames say the same thing, so each epoch sees one in four
LEARNING_RATE, WEIGHT_DECAY = 4e-3, 0.3
LEVEL_FORGIVEN = 0.6  # the share of a recording's mean error that the loss ignores, as mostly chance

Weights: TypeAlias = dict[str, Floats]  # each matrix's last row is its bias


class Batch(NamedTuple):
    phones: Floats
    sentence: Ints  # the sentence that each phone is in
    moments: Floats
    phone: Ints  # the row of `phones` that each moment lies in; sorted


def forward(
    weights: Weights, batch: Batch, rng: np.random.Generator | None = None
) -> tuple[Floats, Callable[[Floats], Weights]]:
    """Each moment's output, and the function from a loss's slope there to the weights' gradients.

    With `rng`, units drop out as in training.
    """
    inputs: dict[str, Floats] = {}

    def dense(name: str, rows: Floats) -> Floats:
        inputs[name] = rows
        return rows @ weights[name][:-1] + weights[name][-1]

    def kept(rows: Floats, dropout: float) -> Floats | np.float32:
        if rng is None:
            return np.float32(1)
        return (rng.random(rows.shape, np.float32) >= dropout) * np.float32(1 / (1 - dropout))

    state = first = np.maximum(dense("input", batch.phones * kept(batch.phones, INPUT_DROPOUT)), 0)
    layers = []
    for step in DILATIONS:
        mask = kept(state, DROPOUT)
        seen = state * mask
        window = np.hstack([_shift(seen, -step, batch.sentence), seen, _shift(seen, step, batch.sentence)])
        added = np.maximum(dense(f"context{step}", window), 0)
        layers.append((step, mask, added))
        state = state + added
    last_mask = kept(state, DROPOUT)
    joint = np.maximum(dense("phone", state * last_mask)[batch.phone] + dense("moment", batch.moments), 0)
    hidden = np.maximum(dense("hidden", joint), 0)

    def backward(slope: Floats) -> Weights:
        gradients = {}

        def through(name: str, slope: Floats) -> Floats:
            gradients[name] = np.vstack([inputs[name].T @ slope, slope.sum(axis=0)])
            return slope @ weights[name][:-1].T

        slope = through("hidden", through("output", slope[:, None]) * (hidden > 0)) * (joint > 0)
        through("moment", slope)
        phones, firsts = np.unique(batch.phone, return_index=True)
        by_phone = np.zeros_like(state)
        by_phone[phones] = np.add.reduceat(slope, firsts)
        slope = through("phone", by_phone) * last_mask
        for step, mask, added in reversed(layers):
            before, own, after = np.hsplit(through(f"context{step}", slope * (added > 0)), 3)
            slope += mask * (
                _shift(before, step, batch.sentence) + own + _shift(after, -step, batch.sentence)
            )
        through("input", slope * (first > 0))
        return gradients

    return dense("output", hidden)[:, 0], backward


def _shift(rows: Floats, step: int, sentence: Ints) -> Floats:
    """The row `step` places on, or zeros beyond the sentence."""
    shifted = np.zeros_like(rows)
    here, there = (
        (slice(None, -step), slice(step, None)) if step > 0 else (slice(-step, None), slice(None, step))
    )
    shifted[here] = rows[there] * (sentence[here] == sentence[there])[:, None]
    return shifted


def initial_weights(phone_inputs: int, moment_inputs: int, rng: np.random.Generator) -> Weights:
    sizes = {"input": phone_inputs, "phone": WIDTH, "moment": moment_inputs, "hidden": WIDTH, "output": WIDTH}
    sizes |= {f"context{step}": 3 * WIDTH for step in DILATIONS}
    return {
        name: (rng.uniform(-1, 1, (size + 1, 1 if name == "output" else WIDTH)) / size**0.5).astype(
            np.float32
        )
        for name, size in sizes.items()
    }


def train(recordings: Sequence[Batch], targets: Sequence[Floats], seed: int) -> Weights:
    """AdamW on the Huber loss, with a short warm-up and a cosine decay."""
    rng = np.random.default_rng(seed)
    weights = initial_weights(recordings[0].phones.shape[1], recordings[0].moments.shape[1], rng)
    means = {name: np.zeros_like(values) for name, values in weights.items()}
    squares = {name: np.zeros_like(values) for name, values in weights.items()}
    batches = int(np.clip(sum(len(r.phones) for r in recordings) // BATCH_PHONES, 1, len(recordings)))
    epochs = max(EPOCHS, LEAST_STEPS // batches)
    order = [
        part for _ in range(epochs) for part in np.array_split(rng.permutation(len(recordings)), batches)
    ]
    for step, chosen in enumerate(order, 1):
        frames = slice(rng.integers(FRAME_STEP), None, FRAME_STEP)
        wanted = [targets[i][frames] for i in chosen]
        output, backward = forward(weights, _stack([recordings[i] for i in chosen], frames), rng)
        gradients = backward(_loss_slope(output - np.concatenate(wanted), [len(w) for w in wanted]))
        progress = step / len(order)
        rate = LEARNING_RATE * min(progress / 0.1, float(1 + np.cos(np.pi * progress)) / 2)
        for name, gradient in gradients.items():
            means[name] += 0.1 * (gradient - means[name])
            squares[name] += 0.01 * (gradient * gradient + 1e-16 - squares[name])
            weights[name] *= 1 - rate * WEIGHT_DECAY
            weights[name] -= rate * means[name] / np.sqrt(squares[name])
    return weights


def _stack(recordings: Sequence[Batch], frames: slice) -> Batch:
    # Offsets count phones. No recording has more sentences than phones, so they serve for sentences too.
    offsets = np.cumsum([0] + [len(recording.phones) for recording in recordings[:-1]])
    return Batch(
        np.vstack([recording.phones for recording in recordings], dtype=np.float32),
        np.concatenate([r.sentence + offset for r, offset in zip(recordings, offsets, strict=True)]),
        np.vstack([recording.moments[frames] for recording in recordings], dtype=np.float32),
        np.concatenate([r.phone[frames] + offset for r, offset in zip(recordings, offsets, strict=True)]),
    )


def _loss_slope(errors: Floats, sizes: list[int]) -> Floats:
    recording = owners(sizes)

    def forgiven(values: Floats) -> Floats:
        levels = np.bincount(recording, values, len(sizes)) / np.maximum(sizes, 1)
        return values - LEVEL_FORGIVEN * levels[recording]

    return (forgiven(np.clip(forgiven(errors), -1, 1)) / len(errors)).astype(np.float32)
