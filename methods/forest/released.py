"""Read pickled forests whose trees are scikit-learn's, grown on standardised float32 columns."""

import numpy as np


def convert_trees(state: dict) -> dict:
    """The state of a fitted forest, with its trees as the kernels' nodes."""
    state = dict(state)
    trees, usable = state.pop("_trees"), state["_usable"]
    means, scales = state.pop("_means")[usable], state.pop("_scales")[usable]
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
