"""Fit a network of `network.py` to recordings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ttsprosody.core.units import Floats
from ttsprosody.linguistics.features import owners
from ttsprosody.models.boosted.network import Batch, Weights, forward, initial_weights

LEAST_STEPS = 200  # of a full training
BATCH_PHONES = 300
FRAME_STEP = 4  # neighbouring frames say the same thing, so each epoch sees one in four


class Schedule(NamedTuple):
    """The hyperparameters of one training run."""

    epochs: int
    rate: float
    most_steps: int = 5000
    weight_decay: float = 0.3
    dropout: bool = True
    level_discount: float = 0.6  # the share of a recording's mean error that is ignored, as mostly noise


LEARNING = Schedule(epochs=30, rate=4e-3)
ADAPTING = Schedule(epochs=20, rate=2e-3)
# Another model's predictions have no noise to overfit, so distilling needs little regularisation.
DISTILLING = Schedule(24, 2e-3, most_steps=30000, weight_decay=0.02, dropout=False, level_discount=0)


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
    output, backward = forward(weights, batch, rng if schedule.dropout else None)
    speaker_outputs = np.arange(len(output)), np.repeat([example.speaker for example in examples], sizes)
    output_gradient = np.zeros_like(output)
    output_gradient[speaker_outputs] = _loss_gradient(
        output[speaker_outputs] - np.concatenate(targets), sizes, schedule.level_discount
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


def _loss_gradient(errors: Floats, sizes: list[int], level_discount: float) -> Floats:
    """Return the Huber loss's gradient, ignoring a share of each recording's mean error."""
    recording = owners(sizes)

    def discounted(values: Floats) -> Floats:
        levels = np.bincount(recording, values, len(sizes)) / np.maximum(sizes, 1)
        return values - level_discount * levels[recording]

    return (discounted(np.clip(discounted(errors), -1, 1)) / len(errors)).astype(np.float32)
