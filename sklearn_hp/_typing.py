"""The aliases of types that every layer uses."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

IntArray: TypeAlias = NDArray[np.integer[Any]]
FloatArray: TypeAlias = NDArray[np.float64]

Floats = NDArray[np.floating[Any]]

MetricLike: TypeAlias = str | Callable[..., float]

Seed: TypeAlias = int | np.random.RandomState | np.random.Generator | None
