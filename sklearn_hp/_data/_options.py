"""The options that the estimators, the scorer, the tests and the report share."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.utils import check_random_state

from .._typing import MetricLike, Seed
from ..backends import FRBackend, GraphBackend, KNNBackend, OWMBackend
from ._draws import MIN_BLOCK_LIMIT

BACKENDS: dict[str, type[GraphBackend]] = {
    "owm": OWMBackend,
    "fr": FRBackend,
    "knn": KNNBackend,
}


@dataclass(frozen=True, eq=False)
class GraphOptions:
    """Checked options; `check_options` makes them."""

    backend: GraphBackend
    metric: MetricLike
    metric_params: Mapping[str, Any] | None
    max_samples: float | None
    balanced: bool
    n_jobs: int | None
    seed: int
    verbose: int


def check_options(
    backend: str | GraphBackend = "owm",
    *,
    metric: MetricLike = "euclidean",
    metric_params: Mapping[str, Any] | None = None,
    max_samples: float | None = None,
    balanced: bool = False,
    n_jobs: int | None = None,
    random_state: Seed = 0,
    verbose: int = 0,
) -> GraphOptions:
    """Check the options, make the backend, and draw the seed.

    The metric is checked when it meets the data, which some metrics are estimated from.
    """
    for name, value, is_valid, expected in (
        (
            "max_samples",
            max_samples,
            _is_block_size(max_samples),
            f"an integer of at least {MIN_BLOCK_LIMIT}, a share of the rows in (0, 1], "
            "or None",
        ),
        ("balanced", balanced, isinstance(balanced, bool | np.bool_), "True or False"),
        (
            "n_jobs",
            n_jobs,
            n_jobs is None or (isinstance(n_jobs, Integral) and n_jobs != 0),
            "a non-zero integer, such as -1, or None",
        ),
        (
            "verbose",
            verbose,
            isinstance(verbose, Integral) and verbose >= 0,
            "a non-negative integer",
        ),
    ):
        if not is_valid:
            raise ValueError(f"{name} must be {expected}; got {value!r}.")
    return GraphOptions(
        resolve_backend(backend),
        metric,
        metric_params,
        max_samples,
        bool(balanced),
        n_jobs,
        _draw_seed(random_state),
        verbose,
    )


def options_of(owner: object, **overrides: Any) -> GraphOptions:
    """Check those of the options that an estimator or a scorer has as attributes."""
    names = ("backend", *(check_options.__kwdefaults__ or ()))
    given = {name: getattr(owner, name) for name in names if hasattr(owner, name)}
    return check_options(**(given | overrides))


def resolve_backend(backend: object) -> GraphBackend:
    """A new backend from a name or from an instance, which is left untouched."""
    if isinstance(backend, GraphBackend):
        copy: GraphBackend = clone(backend)
        return copy
    if isinstance(backend, str) and backend in BACKENDS:
        return BACKENDS[backend]()
    raise ValueError(
        "backend must be 'owm', 'fr', 'knn' or an instance of a subclass of "
        f"sklearn_hp.backends.GraphBackend; got {backend!r}."
    )


def _is_block_size(max_samples: object) -> bool:
    if isinstance(max_samples, Integral):
        return int(max_samples) >= MIN_BLOCK_LIMIT
    is_share = isinstance(max_samples, Real) and 0 < float(max_samples) <= 1
    return is_share or max_samples is None


def _draw_seed(random_state: Seed) -> int:
    """An integer seed: the one given, or the next from a generator."""
    if isinstance(random_state, Integral) and int(random_state) >= 0:
        return int(random_state)
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31))
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(2**31 - 1))
    raise ValueError(
        "random_state must be a non-negative integer, a NumPy random generator or "
        f"None; got {random_state!r}."
    )
