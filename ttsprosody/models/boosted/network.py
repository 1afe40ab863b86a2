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
    """The network's inputs: a row of features for each phone, and one for each moment."""

    phones: Floats
    sentence: Ints  # the sentence that each phone is in
    moments: Floats
    phone: Ints  # the row of `phones` that each moment lies in; sorted


def forward(
    weights: Weights, batch: Batch, rng: np.random.Generator | None = None
) -> tuple[Floats, Callable[[Floats], Weights]]:
    """Run the network, and return each moment's outputs with a function for back-propagation.

    That function takes the loss's gradient at the outputs, and returns the gradients of the weights.

    With `rng`, units drop out as in training.
    """
    inputs: dict[str, Floats] = {}

    def dense(name: str, rows: Floats) -> Floats:
        inputs[name] = rows
        outputs = rows @ weights[name][:-1]
        outputs += weights[name][-1]
        return outputs

    def dropout_mask(rows: Floats, dropout: float) -> Floats | np.float32:
        if rng is None:
            return np.float32(1)
        return (rng.random(rows.shape, np.float32) >= dropout) * np.float32(1 / (1 - dropout))

    # 1. Give each phone its context, with residual dilated convolutions.
    state = first = np.maximum(dense("input", batch.phones * dropout_mask(batch.phones, INPUT_DROPOUT)), 0)
    layers = []
    for dilation in DILATIONS:
        mask = dropout_mask(state, DROPOUT)
        masked = state * mask
        window = np.hstack(
            [_shift(masked, -dilation, batch.sentence), masked, _shift(masked, dilation, batch.sentence)]
        )
        added = np.maximum(dense(f"context{dilation}", window), 0)
        layers.append((dilation, mask, added))
        state = state + added
    # 2. Combine each moment's features with its phone's state.
    last_mask = dropout_mask(state, DROPOUT)
    joint = np.maximum(dense("phone", state * last_mask)[batch.phone] + dense("moment", batch.moments), 0)
    hidden = np.maximum(dense("hidden", joint), 0)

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


def _shift(rows: Floats, step: int, sentence: Ints) -> Floats:
    """Replace each row by the one `step` places later, or by zeros if that is outside its sentence."""
    shifted = np.zeros_like(rows)
    if step > 0:
        here, there = slice(None, -step), slice(step, None)
    else:
        here, there = slice(-step, None), slice(None, step)
    shifted[here] = rows[there] * (sentence[here] == sentence[there])[:, None]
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
