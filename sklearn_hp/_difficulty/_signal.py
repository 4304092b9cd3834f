"""Which columns of a table carry the signal."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.feature_selection import f_classif
from sklearn.utils import gen_batches

from .._crossfit import Candidate, OutOfFold, even_sample, learner_settings
from .._graphs import check_features
from .._tables import Dataset
from .._typing import FloatArray

_N_SIGNALS = 5
_N_OF_EACH = 20
_MAX_CELLS = 2_000_000
_N_TRAINING, _N_SHUFFLED, _MAX_SHUFFLED_COLUMNS = 4000, 300, 64


def column_signals(
    dataset: Dataset, fit: OutOfFold, best: Candidate, seed: int
) -> dict[str, float]:
    """Rank the columns by how much a learner's predictions change without each.

    None is named unless there is a choice of columns, and the learner has clear skill.
    A clone learns from some rows, and each column is shuffled in turn among the others.
    Half the mean squared change is the column's total effect (Jansen, 1999). For a
    calibrated model, it is also half of what the shuffle adds to the Brier score.
    """
    has_skill = fit.plan.losses().has_skill(best.held_out[fit.plan.rows])
    if len(set(dataset.encoder.output_columns_)) < 2 or not has_skill:
        return {}
    sample, fold = fit.rows.numeric, fit.plan.folds[0]
    assert sample is not None
    # A learner may fail on a class of which it is left too few rows.
    of_each = even_sample(dataset.y[fold.train], _N_OF_EACH * len(sample.classes))
    chosen = np.union1d(np.arange(len(fold.train))[:_N_TRAINING], of_each)
    train = sample.take(fold.train[chosen])
    rows = np.resize(fold.test, _N_SHUFFLED)
    X = sample.X[rows]
    others = sample.X[np.random.default_rng(seed).permutation(rows)]
    names = _likeliest_columns(dataset, train.X, train.labels)
    with learner_settings(is_default=True):
        fitted = fit.rows.of_numbers(best.estimator).fit(train.X, train.y)

    def predictions(tables: list[Any]) -> list[FloatArray]:
        stacked = (
            sparse.vstack(tables, "csr") if sparse.issparse(X) else np.vstack(tables)
        )
        with learner_settings(is_default=True):
            predicted = sample.target.predictions_of(fitted, check_features(stacked))
        return np.split(predicted, len(tables))

    # Several shuffled tables at a time are quicker, as far as memory allows.
    (plain,), changed = predictions([X]), []
    for batch in gen_batches(len(names), max(_MAX_CELLS // max(X.size, 1), 1)):
        masks = [dataset.encoder.output_columns_ == name for name in names[batch]]
        changed += predictions([X * ~is_own + others * is_own for is_own in masks])
    effects = np.array([((p - plain) ** 2).sum(axis=1).mean() / 2 for p in changed])
    shares = effects / (max(effects.sum(), plain.var(axis=0).sum()) or 1)
    return {
        names[j]: round(float(shares[j]), 4)
        for j in np.argsort(-shares, kind="stable")[:_N_SIGNALS]
        if shares[j] >= 0.02
    }


def _likeliest_columns(dataset: Dataset, X: Any, y: NDArray[Any]) -> list[str]:
    """All the columns, or of very many those whose means differ most by class."""
    outputs = dataset.encoder.output_columns_
    if len(set(outputs)) > _MAX_SHUFFLED_COLUMNS:
        with learner_settings(is_default=True):
            outputs = outputs[np.argsort(-f_classif(X, y)[0], kind="stable")]
    return list(dict.fromkeys(outputs))[:_MAX_SHUFFLED_COLUMNS]
