"""Decision trees as plain arrays, so that judging needs no training library and no pickle."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from detection.samples import Flags, Floats, Indices

PRUNING_BITS = 20  # A branch stays only if it saves this much in describing the training labels.


@dataclass(frozen=True)
class Trees:
    """One entry per node of all the trees. Both children of a leaf are the leaf itself."""

    roots: Indices
    feature: Indices
    threshold: Floats
    children: Indices  # (node, 2): where to go if the feature is at most the threshold, and if above
    value: Floats
    depth: int

    def leaves(self, features: Floats) -> Floats:
        """The value that each row of features reaches in each tree."""
        flat, children = np.ascontiguousarray(features).ravel(), self.children.ravel()
        rows = np.arange(len(features))[:, None] * features.shape[1]
        nodes = np.broadcast_to(self.roots, (len(features), len(self.roots)))
        for _ in range(self.depth):
            above = flat.take(rows + self.feature.take(nodes)) > self.threshold.take(nodes)
            nodes = children.take(2 * nodes + above)
        return self.value.take(nodes)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        offsets = np.cumsum([0, *(len(part.value) for part in parts[:-1])])
        return cls(
            roots=np.concatenate([part.roots + at for part, at in zip(parts, offsets, strict=True)]),
            feature=np.concatenate([part.feature for part in parts]),
            threshold=np.concatenate([part.threshold for part in parts]),
            children=np.concatenate([part.children + at for part, at in zip(parts, offsets, strict=True)]),
            value=np.concatenate([part.value for part in parts]),
            depth=max(part.depth for part in parts),
        )

    @classmethod
    def fit(cls, features: Floats, is_fall: Flags, columns: Sequence[int]) -> Self:
        """One pruned entropy tree on `columns`, in place of C4.5. Its leaves give the share of falls."""
        from sklearn.tree import DecisionTreeClassifier

        learner = DecisionTreeClassifier(
            criterion="entropy", min_samples_leaf=2, ccp_alpha=PRUNING_BITS / len(is_fall), random_state=0
        )
        tree = learner.fit(features[:, columns], is_fall).tree_
        leaf = tree.children_left < 0
        feature = np.where(leaf, 0, tree.feature)
        children = np.column_stack([tree.children_left, tree.children_right])
        return cls(
            roots=np.zeros(1, np.intp),
            feature=np.asarray(columns)[feature],
            threshold=tree.threshold,
            children=np.where(leaf[:, None], np.arange(len(leaf))[:, None], children),
            value=tree.value[:, 0, 1] / tree.value[:, 0].sum(axis=1),
            depth=tree.max_depth,
        )
