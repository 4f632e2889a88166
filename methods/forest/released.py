"""Read pickled forests whose trees are scikit-learn's, grown on standardised float32 columns."""

import pickle
from typing import Any, BinaryIO

import numpy as np


def load_pickle(file: BinaryIO) -> Any:
    """Load a pickle with such a forest, whose trees scikit-learn cannot read from version 1.10."""
    return _Unpickler(file).load()


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        is_tree = (module, name) == ("sklearn.tree._tree", "Tree")
        return _Tree if is_tree else super().find_class(module, name)


class _Tree:
    """Holds those parts of a pickled tree of scikit-learn that `convert_trees` reads."""

    def __init__(self, *shape: Any) -> None:
        pass

    def __setstate__(self, state: dict) -> None:
        nodes, self.node_count = state["nodes"], state["node_count"]
        self.feature, self.threshold = nodes["feature"], nodes["threshold"]
        self.children_left, self.children_right = nodes["left_child"], nodes["right_child"]


def convert_trees(state: dict) -> dict:
    """The state of a fitted forest, with its trees as the kernels' nodes."""
    state = dict(state)
    usable = state["_usable"]
    trees = state.pop("_trees")
    means = state.pop("_means")[usable]
    scales = state.pop("_scales")[usable]
    roots = np.cumsum([0] + [tree.node_count for tree, _ in trees])
    split_on, children, numbers = [], [], []
    for root, (tree, values) in zip(roots, trees, strict=False):
        j = np.maximum(tree.feature, -1)
        cuts = _last_to_round_below(tree.threshold) * scales[j] + means[j]
        split_on.append(j.astype(np.int32))
        children.append(root + np.column_stack([tree.children_left, tree.children_right]))
        numbers.append(np.where(j < 0, values, cuts))
    nodes = np.concatenate(split_on), np.vstack(children).astype(np.uint32), np.concatenate(numbers)
    return {**state, "_nodes": nodes, "_roots": roots}


def _last_to_round_below(cuts: np.ndarray) -> np.ndarray:
    """The largest numbers that are at most the cuts once rounded to float32."""
    below = cuts.astype(np.float32)
    below = np.where(below > cuts, np.nextafter(below, -np.inf), below)
    return (below.astype(float) + np.nextafter(below, np.inf)) / 2
