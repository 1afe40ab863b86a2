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
    epochs: int
    rate: float
    most_steps: int = 5000
    weight_decay: float = 0.3
    dropout: bool = True
    level_forgiven: float = 0.6  # the share of a recording's mean error that is ignored, as mostly chance


LEARNING = Schedule(epochs=30, rate=4e-3)
ADAPTING = Schedule(epochs=20, rate=2e-3)
# Another model's answers hold no chance, so nothing need guard against learning them too well.
IMITATING = Schedule(24, 2e-3, most_steps=30000, weight_decay=0.02, dropout=False, level_forgiven=0)


class Lesson(NamedTuple):
    """One recording."""

    batch: Batch
    target: Floats  # for each moment
    speaker: int = 0


def train_network(
    lessons: Sequence[Lesson], seed: int, schedule: Schedule, start: Weights | None = None
) -> Weights:
    """AdamW on the Huber loss, with a short warm-up and a cosine decay.

    Each speaker gets an output of their own, on top of layers that they share.
    """
    rng = np.random.default_rng(seed)
    weights = _first_weights(lessons, start, rng)
    means = {name: np.zeros_like(values) for name, values in weights.items()}
    squares = {name: np.zeros_like(values) for name, values in weights.items()}
    order = _batches(lessons, schedule, rng)
    for step, chosen in enumerate(order, 1):
        gradients = _gradients(weights, [lessons[i] for i in chosen], schedule, rng)
        progress = step / len(order)
        rate = schedule.rate * min(progress / 0.1, float(1 + np.cos(np.pi * progress)) / 2)
        for name, gradient in gradients.items():
            means[name] += 0.1 * (gradient - means[name])
            squares[name] += 0.01 * (gradient * gradient + 1e-16 - squares[name])
            weights[name] *= 1 - rate * schedule.weight_decay
            weights[name] -= rate * means[name] / np.sqrt(squares[name])
    return weights


def _first_weights(lessons: Sequence[Lesson], start: Weights | None, rng: np.random.Generator) -> Weights:
    weights = start or initial_weights(
        lessons[0].batch.phones.shape[1], lessons[0].batch.moments.shape[1], rng
    )
    speakers = 1 + max(lesson.speaker for lesson in lessons)
    weights = weights | {"output": np.tile(weights["output"].mean(axis=1, keepdims=True), speakers)}
    return {name: values.astype(np.float32) for name, values in weights.items()}


def _batches(lessons: Sequence[Lesson], schedule: Schedule, rng: np.random.Generator) -> list[np.ndarray]:
    """A large corpus takes larger batches, and a small one more epochs."""
    phones = sum(len(lesson.batch.phones) for lesson in lessons)
    count = int(np.clip(phones // BATCH_PHONES, 1, min(len(lessons), schedule.most_steps // schedule.epochs)))
    epochs = max(schedule.epochs, LEAST_STEPS * schedule.epochs // LEARNING.epochs // count)
    return [part for _ in range(epochs) for part in np.array_split(rng.permutation(len(lessons)), count)]


def _gradients(
    weights: Weights, lessons: Sequence[Lesson], schedule: Schedule, rng: np.random.Generator
) -> Weights:
    frames = slice(rng.integers(FRAME_STEP), None, FRAME_STEP)
    wanted = [lesson.target[frames] for lesson in lessons]
    sizes = [len(target) for target in wanted]
    batch = _stack([lesson.batch for lesson in lessons], frames)
    output, backward = forward(weights, batch, rng if schedule.dropout else None)
    own = np.arange(len(output)), np.repeat([lesson.speaker for lesson in lessons], sizes)
    slope = np.zeros_like(output)
    slope[own] = _loss_slope(output[own] - np.concatenate(wanted), sizes, schedule.level_forgiven)
    return backward(slope)


def _stack(recordings: Sequence[Batch], frames: slice) -> Batch:
    # Offsets count phones. No recording has more sentences than phones, so they serve for sentences too.
    offsets = np.cumsum([0] + [len(recording.phones) for recording in recordings[:-1]])
    return Batch(
        np.vstack([recording.phones for recording in recordings], dtype=np.float32),
        np.concatenate([r.sentence + offset for r, offset in zip(recordings, offsets, strict=True)]),
        np.vstack([recording.moments[frames] for recording in recordings], dtype=np.float32),
        np.concatenate([r.phone[frames] + offset for r, offset in zip(recordings, offsets, strict=True)]),
    )


def _loss_slope(errors: Floats, sizes: list[int], level_forgiven: float) -> Floats:
    recording = owners(sizes)

    def forgiven(values: Floats) -> Floats:
        levels = np.bincount(recording, values, len(sizes)) / np.maximum(sizes, 1)
        return values - level_forgiven * levels[recording]

    return (forgiven(np.clip(forgiven(errors), -1, 1)) / len(errors)).astype(np.float32)
