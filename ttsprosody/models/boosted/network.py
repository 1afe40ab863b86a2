"""A small network and its training, with the gradient written out so that no deep-learning library is needed.

Dilated convolutions give each phone its context. A head then turns a phone's state, and a moment's
place in it, into a pitch.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ttsprosody.core.units import Floats, Ints
from ttsprosody.linguistics.features import group_indices

WIDTH = 96
DILATIONS = (1, 2, 4, 8)
INPUT_DROPOUT, DROPOUT = 0.15, 0.3

Weights: TypeAlias = dict[str, Floats]  # each matrix's last row is its bias


class Batch(NamedTuple):
    """The network's inputs: a row of features for each phone, and one for each moment."""

    phones: Floats
    sentence: Ints  # the sentence that each phone is in
    moments: Floats
    phone: Ints  # the row of `phones` that each moment lies in; sorted


def forward(
    weights: Weights, batch: Batch, rng: np.random.Generator | None = None, dropout: float = 1.0
) -> tuple[Floats, Callable[[Floats], Weights]]:
    """Run the network, and return each moment's outputs with a function for back-propagation.

    That function takes the loss's gradient at the outputs, and returns the gradients of the weights.

    With `rng`, units drop out as in training, at `dropout` times the usual rates.
    """
    inputs: dict[str, Floats] = {}

    def dense(name: str, rows: Floats) -> Floats:
        inputs[name] = rows
        outputs = rows @ weights[name][:-1]
        outputs += weights[name][-1]
        return outputs

    def dropped(rows: Floats, usual_rate: float) -> tuple[Floats, Floats | np.float32]:
        """Return the rows with units dropped out, and the mask that did it."""
        rate = dropout * usual_rate
        if rng is None or not rate:
            return rows, np.float32(1)
        mask = (rng.random(rows.shape, np.float32) >= rate) * np.float32(1 / (1 - rate))
        return rows * mask, mask

    # 1. Give each phone its context, with residual dilated convolutions.
    state = first = _relu(dense("input", dropped(batch.phones, INPUT_DROPOUT)[0]))
    layers = []
    for dilation in DILATIONS:
        masked, mask = dropped(state, DROPOUT)
        before, after = (_shift(masked, step, batch.sentence) for step in (-dilation, dilation))
        added = _relu(dense(f"context{dilation}", np.concatenate([before, masked, after], axis=1)))
        layers.append((dilation, mask, added))
        state = state + added
    # 2. Combine each moment's features with its phone's state.
    masked, last_mask = dropped(state, DROPOUT)
    joint = dense("moment", batch.moments)
    joint += dense("phone", masked)[batch.phone]
    hidden = _relu(dense("hidden", _relu(joint)))

    def backward(gradient: Floats) -> Weights:
        gradients = {}

        def backpropagate(name: str, gradient: Floats) -> Floats:
            gradients[name] = np.vstack([inputs[name].T @ gradient, gradient.sum(axis=0)])
            return gradient @ weights[name][:-1].T

        gradient = backpropagate("hidden", backpropagate("output", gradient) * (hidden > 0)) * (joint > 0)
        backpropagate("moment", gradient)
        phones, firsts = np.unique(batch.phone, return_index=True)
        by_phone = np.zeros_like(state)
        by_phone[phones] = np.add.reduceat(gradient, firsts)
        gradient = backpropagate("phone", by_phone) * last_mask
        for dilation, mask, added in reversed(layers):
            before, centre, after = np.hsplit(backpropagate(f"context{dilation}", gradient * (added > 0)), 3)
            gradient += mask * (
                _shift(before, dilation, batch.sentence) + centre + _shift(after, -dilation, batch.sentence)
            )
        backpropagate("input", gradient * (first > 0))
        return gradients

    return dense("output", hidden), backward


def _relu(rows: Floats) -> Floats:
    """Set negative values to zero, in place."""
    return np.maximum(rows, 0, out=rows)


def _shift(rows: Floats, step: int, sentence: Ints) -> Floats:
    """Replace each row by the one `step` places later, or by zeros if that is outside its sentence."""
    shifted = np.zeros(rows.shape, rows.dtype)
    if step > 0:
        here, there = slice(None, -step), slice(step, None)
    else:
        here, there = slice(-step, None), slice(None, step)
    shifted[here] = rows[there]
    if sentence[0] != sentence[-1]:
        shifted[here][sentence[here] != sentence[there]] = 0
    return shifted


def initial_weights(phone_inputs: int, moment_inputs: int, rng: np.random.Generator) -> Weights:
    """Draw random weights for a network with one output."""
    sizes = {"input": phone_inputs, "phone": WIDTH, "moment": moment_inputs, "hidden": WIDTH, "output": WIDTH}
    sizes |= {f"context{step}": 3 * WIDTH for step in DILATIONS}
    return {
        name: (rng.uniform(-1, 1, (size + 1, 1 if name == "output" else WIDTH)) / size**0.5).astype(
            np.float32
        )
        for name, size in sizes.items()
    }


LEAST_STEPS = 200  # of a full training
BATCH_PHONES = 300
FRAME_STEP = 4  # neighbouring frames say the same thing, so each epoch sees one in four


class Schedule(NamedTuple):
    """The hyperparameters of one training run."""

    epochs: int
    rate: float
    most_steps: int = 5000
    weight_decay: float = 0.3
    dropout: float = 1.0  # a share of `INPUT_DROPOUT` and `DROPOUT`
    level_discount: float = 0.6  # the share of a recording's mean error that is ignored, as mostly noise
    outlier: float = 1.0  # semitones of error beyond which the Huber loss is linear


LEARNING = Schedule(epochs=30, rate=4e-3)
ADAPTING = Schedule(epochs=20, rate=2e-3)


class TrainingExample(NamedTuple):
    """One recording's network inputs and target F0."""

    batch: Batch
    target: Floats  # semitones, for each moment
    speaker: int = 0


def train_network(
    examples: Sequence[TrainingExample], seed: int, schedule: Schedule, start: Weights | None = None
) -> Weights:
    """Train a network by AdamW on the Huber loss, with a short warm-up and a cosine decay.

    Each speaker gets an output of their own, on top of layers that they share.
    """
    rng = np.random.default_rng(seed)
    weights = _starting_weights(examples, start, rng)
    means = {name: np.zeros_like(values) for name, values in weights.items()}
    squares = {name: np.zeros_like(values) for name, values in weights.items()}
    order = _batches(examples, schedule, rng)
    for step, chosen in enumerate(order, 1):
        gradients = _gradients(weights, [examples[i] for i in chosen], schedule, rng)
        progress = step / len(order)
        rate = schedule.rate * min(progress / 0.1, float(1 + np.cos(np.pi * progress)) / 2)
        for name, gradient in gradients.items():
            means[name] += 0.1 * (gradient - means[name])
            squares[name] += 0.01 * (gradient * gradient + 1e-16 - squares[name])
            weights[name] *= 1 - rate * schedule.weight_decay
            weights[name] -= rate * means[name] / np.sqrt(squares[name])
    return weights


def _starting_weights(
    examples: Sequence[TrainingExample], start: Weights | None, rng: np.random.Generator
) -> Weights:
    """Return `start` or random weights, with one output for each speaker."""
    weights = start or initial_weights(
        examples[0].batch.phones.shape[1], examples[0].batch.moments.shape[1], rng
    )
    speakers = 1 + max(example.speaker for example in examples)
    weights = weights | {"output": np.tile(weights["output"].mean(axis=1, keepdims=True), speakers)}
    return {name: values.astype(np.float32) for name, values in weights.items()}


def _batches(
    examples: Sequence[TrainingExample], schedule: Schedule, rng: np.random.Generator
) -> list[np.ndarray]:
    """Return the indices of the examples in each training step.

    A large corpus takes larger batches, and a small one more epochs.
    """
    phones = sum(len(example.batch.phones) for example in examples)
    count = int(
        np.clip(phones // BATCH_PHONES, 1, min(len(examples), schedule.most_steps // schedule.epochs))
    )
    epochs = max(schedule.epochs, LEAST_STEPS * schedule.epochs // LEARNING.epochs // count)
    return [part for _ in range(epochs) for part in np.array_split(rng.permutation(len(examples)), count)]


def _gradients(
    weights: Weights, examples: Sequence[TrainingExample], schedule: Schedule, rng: np.random.Generator
) -> Weights:
    """Compute the weights' gradients on one batch, from every `FRAME_STEP`th frame."""
    frames = slice(rng.integers(FRAME_STEP), None, FRAME_STEP)
    targets = [example.target[frames] for example in examples]
    sizes = [len(target) for target in targets]
    batch = _stack([example.batch for example in examples], frames)
    output, backward = forward(weights, batch, rng, schedule.dropout)
    speaker_outputs = np.arange(len(output)), np.repeat([example.speaker for example in examples], sizes)
    output_gradient = np.zeros_like(output)
    output_gradient[speaker_outputs] = _loss_gradient(
        output[speaker_outputs] - np.concatenate(targets), sizes, schedule
    )
    return backward(output_gradient)


def _stack(recordings: Sequence[Batch], frames: slice) -> Batch:
    """Join several recordings' inputs into one batch, keeping only `frames` of each."""
    # Offsets count phones. No recording has more sentences than phones, so they serve for sentences too.
    offsets = np.cumsum([0] + [len(recording.phones) for recording in recordings[:-1]])
    return Batch(
        np.vstack([recording.phones for recording in recordings], dtype=np.float32),
        np.concatenate([r.sentence + offset for r, offset in zip(recordings, offsets, strict=True)]),
        np.vstack([recording.moments[frames] for recording in recordings], dtype=np.float32),
        np.concatenate([r.phone[frames] + offset for r, offset in zip(recordings, offsets, strict=True)]),
    )


def _loss_gradient(errors: Floats, sizes: list[int], schedule: Schedule) -> Floats:
    """Return the Huber loss's gradient, ignoring a share of each recording's mean error."""
    recording = group_indices(sizes)

    def discounted(values: Floats) -> Floats:
        levels = np.bincount(recording, values, len(sizes)) / np.maximum(sizes, 1)
        return values - schedule.level_discount * levels[recording]

    clipped = np.clip(discounted(errors), -schedule.outlier, schedule.outlier)
    return (discounted(clipped) / len(errors)).astype(np.float32)
