"""A small neural network, trained by Adam (Kingma and Ba, 2015).

All its weights lie in one array, so that a step costs a third of ``MLPClassifier``'s.
"""

from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..._typing import Floats
from ._kernel_machines import SoftmaxClassifier

_HIDDEN = (64, 64)
_FIRST_RATE, _PENALTY = 0.012, 0.02


class Network(SoftmaxClassifier):
    """Two layers of rectified linear units, for standardized features."""

    def __init__(
        self, batch_size: int = 100, n_epochs: int = 20, random_state: int | None = None
    ) -> None:
        self.batch_size = batch_size
        self.n_epochs = n_epochs
        self.random_state = random_state

    def fit(self, X: Floats, y: NDArray[Any]) -> Self:
        """Descend the log loss, at a rate that falls evenly to 0."""
        rng = np.random.default_rng(self.random_state)
        self.classes_, labels = np.unique(y, return_inverse=True)
        X, widths = X.astype(np.float32), (X.shape[1], *_HIDDEN, len(self.classes_))
        weights, self.layers_ = _zero_layers(widths)
        gradient, by_layer = _zero_layers(widths)
        for layer in self.layers_:  # After Glorot and Bengio (2010).
            layer[:] = rng.uniform(-1, 1, layer.shape) * (6 / sum(layer.shape)) ** 0.5

        mean, square = np.zeros((2, len(weights)), np.float32)
        n_batches, step = max(len(X) // self.batch_size, 1), 0
        for _ in range(self.n_epochs):
            for batch in np.array_split(rng.permutation(len(X)), n_batches):
                backpropagate(self.layers_, X[batch], labels[batch], by_layer)
                # The constant keeps out subnormal numbers, which are very slow.
                gradient += _PENALTY * weights + 1e-12
                mean += 0.1 * (gradient - mean)
                square += 0.001 * (gradient**2 - square)
                rate = _FIRST_RATE * (1 - step / (self.n_epochs * n_batches))
                step += 1
                rate *= (1 - 0.999**step) ** 0.5 / (1 - 0.9**step)
                weights -= rate * mean / (np.sqrt(square) + 1e-6)
        return self

    def _logits(self, X: Floats) -> Floats:
        return activations(self.layers_, X)[-1]


def activations(layers: list[Floats], X: Floats) -> list[Floats]:
    """The rows, each hidden layer's outputs, and the logits.

    The last row of a layer holds its intercepts.
    """
    outputs = [X]
    for layer in layers:
        output = outputs[-1] @ layer[:-1]
        output += layer[-1]
        if layer is not layers[-1]:
            np.maximum(output, 0, out=output)
        outputs.append(output)
    return outputs


def backpropagate(
    layers: list[Floats], X: Floats, labels: NDArray[np.intp], out: list[Floats]
) -> None:
    """Write the gradient of the summed log loss into `out`, layer by layer."""
    *inputs, logits = activations(layers, X)
    errors = np.exp(np.maximum(logits - logits.max(axis=1, keepdims=True), -20))
    errors /= errors.sum(axis=1, keepdims=True)
    errors[np.arange(len(labels)), labels] -= 1
    for k in reversed(range(len(layers))):
        np.matmul(inputs[k].T, errors, out=out[k][:-1])
        errors.sum(axis=0, out=out[k][-1])
        if k > 0:
            errors = errors @ layers[k][:-1].T
            errors *= inputs[k] > 0


def _zero_layers(widths: tuple[int, ...]) -> tuple[Floats, list[Floats]]:
    """One array, and a view of it for each layer."""
    ends = np.cumsum([(n_in + 1) * n_out for n_in, n_out in pairwise(widths)])
    whole = np.zeros(ends[-1], np.float32)
    parts = zip(np.split(whole, ends[:-1]), widths[1:], strict=True)
    return whole, [part.reshape(-1, n_out) for part, n_out in parts]
