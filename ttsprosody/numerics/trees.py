"""Regression trees as plain arrays: trained by scikit-learn, evaluated by NumPy alone."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from ttsprosody.core.units import Floats, Ints


@dataclass(frozen=True, eq=False)
class Forest:
    """Regression trees whose predictions are summed. A row goes left if feature <= threshold."""

    sizes: Ints  # nodes in each tree; the arrays below hold the trees end to end
    feature: Ints
    threshold: Floats
    children: Ints  # (nodes, 2), as offsets from the node; a leaf's are zero
    value: Floats  # (nodes, outputs)

    @classmethod
    def from_sklearn(cls, estimators: Sequence[Any]) -> Forest:
        """Convert fitted `DecisionTreeRegressor`s, which may have several outputs."""
        trees = [estimator.tree_ for estimator in estimators]
        return cls._from_node_arrays(
            [(t.feature, t.threshold, t.children_left, t.children_right, t.value[:, :, 0]) for t in trees]
        )

    @classmethod
    def boost(cls, rows: Floats, targets: Floats, *, trees: int, depth: int, rate: float) -> Forest:
        """Fit one output by gradient boosting."""
        from sklearn.ensemble import HistGradientBoostingRegressor

        booster = HistGradientBoostingRegressor(
            learning_rate=rate,
            max_iter=trees,
            max_depth=depth,
            max_leaf_nodes=None,
            min_samples_leaf=int(np.clip(len(rows) // 200, 10, 60)),
            max_features=0.15,
            max_bins=63,
            early_stopping=False,
            random_state=0,
        ).fit(rows, targets)
        # scikit-learn has no public view of these trees; a test checks what is read here.
        nodes = [predictor.nodes for (predictor,) in booster._predictors]
        nodes[0]["value"] += booster._baseline_prediction.item()
        return cls._from_node_arrays(
            [
                (
                    n["feature_idx"],
                    n["num_threshold"],
                    n["left"].astype(int),
                    n["right"].astype(int),
                    n["value"][:, None],
                )
                for n in nodes
            ]
        )

    @classmethod
    def _from_node_arrays(cls, trees: Sequence[tuple[Ints, Floats, Ints, Ints, Floats]]) -> Forest:
        """Pack trees, each given as (feature, threshold, left, right, value) arrays, into a forest."""
        feature, threshold, left, right, value = (
            np.concatenate(column) for column in zip(*trees, strict=True)
        )
        sizes = np.array([len(tree[0]) for tree in trees], np.int32)
        node_index = np.concatenate([np.arange(size) for size in sizes])
        is_split = left > 0
        children = (np.column_stack([left, right]) - node_index[:, None]) * is_split[:, None]
        return cls(
            sizes,
            (feature * is_split).astype(np.int16),
            (threshold * is_split).astype(np.float32),
            children.astype(np.int32),
            (value * ~is_split[:, None]).astype(np.float32),
        )

    def __add__(self, other: Forest) -> Forest:
        return Forest(
            *(np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self))
        )

    def arrays(self, prefix: str) -> dict[str, np.ndarray]:
        """Return the arrays to store, named `prefix.field`."""
        return {f"{prefix}.{field.name}": getattr(self, field.name) for field in fields(self)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray], prefix: str) -> Forest:
        """Load what `arrays` stored, raising `ValueError` if a path could loop or leave the forest."""
        forest = cls(*(arrays[f"{prefix}.{field.name}"] for field in fields(cls)))
        # Steps that only go forward cannot loop, whoever wrote the file.
        if forest.children.min() < 0 or forest._child_index.max() >= len(forest.value):
            raise ValueError("these arrays are not trees")
        return forest

    @cached_property
    def _child_index(self) -> Ints:
        """The index of node `n`'s left child at `2n`, and of its right child at `2n + 1`."""
        return (self.children + np.arange(len(self.children))[:, None]).ravel().astype(np.intp)

    @cached_property
    def _roots(self) -> Ints:
        """The index of each tree's root."""
        return (np.cumsum(self.sizes) - self.sizes).astype(np.intp)

    @cached_property
    def _depth(self) -> int:
        """The depth of the deepest tree."""
        nodes, depth = self._roots, 0
        while len(nodes := nodes[self.children[nodes].any(axis=1)]):
            reached = np.zeros(len(self.children), bool)
            reached[self._child_index.reshape(-1, 2)[nodes]] = True
            reached[nodes] = False
            nodes, depth = np.flatnonzero(reached), depth + 1
        return depth

    def predict(self, rows: Floats) -> Floats:
        """Sum the trees' predictions for each row of features, giving shape (rows, outputs)."""
        rows = np.ascontiguousarray(rows, np.float32)
        flat, starts = rows.ravel(), (np.arange(len(rows)) * rows.shape[1])[:, None]
        # All rows begin at the same nodes, so the first step needs no look-up for each.
        roots = self._roots
        nodes = self._child_index.take(2 * roots + (rows[:, self.feature[roots]] > self.threshold[roots]))
        for _ in range(self._depth - 1):
            right = flat.take(starts + self.feature.take(nodes)) > self.threshold.take(nodes)
            nodes = self._child_index.take(2 * nodes + right)
        return self.value.take(nodes, axis=0).sum(axis=1, dtype=float)
