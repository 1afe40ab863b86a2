"""A small network, with its gradient written out so that no deep-learning library is needed.

Dilated convolutions give each phone its context. A head then turns a phone's state, and a moment's
place in it, into a pitch.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ttsprosody.core.units import Floats, Ints

WIDTH = 96
DILATIONS = (1, 2, 4, 8)
INPUT_DROPOUT, DROPOUT = 0.15, 0.3

Weights: TypeAlias = dict[str, Floats]  # each matrix's last row is its bias


class Batch(NamedTuple):
    phones: Floats
    sentence: Ints  # the sentence that each phone is in
    moments: Floats
    phone: Ints  # the row of `phones` that each moment lies in; sorted


def forward(
    weights: Weights, batch: Batch, rng: np.random.Generator | None = None
) -> tuple[Floats, Callable[[Floats], Weights]]:
    """Each moment's outputs, and the function from a loss's slope there to the weights' gradients.

    With `rng`, units drop out as in training.
    """
    inputs: dict[str, Floats] = {}

    def dense(name: str, rows: Floats) -> Floats:
        inputs[name] = rows
        outputs = rows @ weights[name][:-1]
        outputs += weights[name][-1]
        return outputs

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

        slope = through("hidden", through("output", slope) * (hidden > 0)) * (joint > 0)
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

    return dense("output", hidden), backward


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
