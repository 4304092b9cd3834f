"""Bounds on the Bayes error from a graph on cross-fitted class probabilities."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._crossfit import (
    as_given,
    check_learner_rows,
    cross_fit,
    learner_settings,
)
from .._data import (
    GraphOptions,
    check_sample,
    class_probabilities,
    options_of,
    order_rows,
)
from .._diagnose import check_room_for_graphs, warn_of
from .._graphs import check_features
from .._legacy import RenamedAttributes
from .._statistics import (
    count_cross_edges,
)
from .._typing import FloatArray, Seed
from ..backends import GraphBackend, OWMBackend
from ._base import GraphEstimator, unweighted
from ._fold_graphs import N_MATCHINGS, graph_on_probabilities, matchings_with_room
from ._held_out_bounds import HeldOutBounds, held_out_interval


class BayesErrorBoundCV(RenamedAttributes, GraphEstimator):
    """Bound the Bayes error among noise features and uneven scales.

    In each fold, candidate learners are fitted on the other folds. The one with the
    best out-of-fold Brier score is chosen, and the graph is built on its held-out class
    probabilities, which have as many dimensions as there are classes.

    Transforming features can only raise the Bayes error, so the upper bound stays
    valid. The lower bound follows the learners' curve on to any number of rows. It is a
    forecast, since no sample can rule out a pattern that it does not show.

    Parameters
    ----------
    estimators : estimator, list or dict, default=None
        The candidates: classifiers, transformers or pipelines, alone, in a list, as
        (name, estimator) pairs or in a dict. A transformer is completed by a
        nearest-neighbour classifier, and a classifier that has only a decision function
        is calibrated; mere predictions count as probabilities of 0 and 1. One that
        raises or returns NaN is skipped with a ``FitFailedWarning``, unless all do.
        None means a range of linear, kernel, mixture and tree models suited to the
        size of X, and a blend of them. Those of no use in the first folds are dropped,
        and are not in `cv_results_`.
    backend : {"owm", "fr", "knn"} or GraphBackend, default=None
        The graph. None means three matchings, or fewer if classes have under four
        rows in a fold.
    cv : int, splitter or iterable of splits, default=5
        The number of stratified folds. They do not depend on the order of the rows,
        and keep together the rows that belong together. A splitter must hold out each
        row exactly once.
    balanced : bool, default=False
        Bound the balanced error, the mean of the errors within the classes.
        `cv_error_`, :meth:`predict` and :meth:`score` follow.
    max_samples : int or float, default=None
        Deal each fold into blocks of at most this many rows, or this share of all the
        rows, and pool their graphs. The learners are not affected.
    n_jobs : int, default=None
        The number of joblib workers for the folds and learners. None means 1, and -1
        all processors.
    random_state : int, RandomState instance or None, default=0
        Decides the folds and the ties, and seeds every candidate that has no seed.
    verbose : int, default=0
        Above 0, print progress.

    Attributes
    ----------
    lower_bound_ : float
        The lower bound, allowing for what more rows would bring; at most `cv_error_`.
    upper_bound_ : float
        The upper bound on the Bayes error; at most `baseline_error_`.
    cv_error_ : float
        The out-of-fold error of the chosen learner. It is a better point estimate of
        the Bayes error than the middle of the bounds.
    cv_probabilities_ : ndarray of shape (n_samples, n_classes)
        The chosen learner's out-of-fold probabilities, in the order of X and of
        `classes_`. They assume the class shares of y, even if `balanced`, and are NaN
        for a synthetic row.
    label_error_scores_ : ndarray of shape (n_samples,)
        Per row, 1 minus the out-of-fold probability of its label. Higher is more
        suspect.
    best_estimator_ : estimator
        The chosen learner, refitted on all the rows except copies.
    best_index_ : int
        Its place in `cv_results_`.
    cv_results_ : dict of ndarray
        Per candidate, its "name" and its out-of-fold "brier_score" (summed over the
        classes) and "error". The figures are NaN if it failed.
    baseline_error_ : float
        The error of always predicting the largest class.
    divergence_ : float
        The Henze-Penrose divergence of the learned representation, clipped to [0, 1].
    statistic_ : float
        The number of cross edges in all folds, averaged over equal probabilities.
    classes_ : ndarray of shape (n_classes,)
        The class labels.
    class_prior_ : ndarray of shape (n_classes,)
        The share of each class among the rows that were drawn.
    edges_ : ndarray of shape (n_edges, 2)
        The edges of every fold, as row numbers of X.
    class_overlap_ : ndarray of shape (n_classes, n_classes)
        Row i holds the shares of the classes in which the edges of class i end.
    sample_difficulty_ : ndarray of shape (n_samples,)
        Per row, the share of its edges that cross; NaN if it has no edge.
    n_duplicates_ : int
        The number of rows of X less the number of distinct rows.
    backend_ : GraphBackend
        The backend that built the graphs.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if X had names that are all strings.

    See Also
    --------
    BayesErrorBound : The same bounds on the features as they are, with no learner.

    Examples
    --------
    Two features carry the signal, twenty are noise, and the Bayes error is 0.079.

    >>> import numpy as np
    >>> from sklearn.linear_model import LogisticRegression
    >>> from sklearn_hp import BayesErrorBoundCV
    >>> y = np.arange(1000) % 2
    >>> X = np.random.default_rng(0).normal(size=(1000, 22))
    >>> X[:, :2] += 2 * y[:, None]
    >>> bound = BayesErrorBoundCV([LogisticRegression()]).fit(X, y)
    >>> print(f"{bound.lower_bound_:.2f} to {bound.upper_bound_:.2f}")
    0.02 to 0.11
    """

    # What the pickles of release 0.1.0 lack.
    _takes_raw_rows = False
    _column_means = None

    def __init__(
        self,
        estimators: Any = None,
        *,
        backend: str | GraphBackend | None = None,
        cv: Any = 5,
        balanced: bool = False,
        max_samples: float | None = None,
        n_jobs: int | None = None,
        random_state: Seed = 0,
        verbose: int = 0,
    ) -> None:
        self.estimators = estimators
        self.backend = backend
        self.cv = cv
        self.balanced = balanced
        self.max_samples = max_samples
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    @unweighted
    def fit(self, X: Any, y: ArrayLike, *, groups: ArrayLike | None = None) -> Self:
        """Cross-fit the candidates, and build the graph on the best one's output.

        Parameters
        ----------
        X : array-like, sparse matrix, table or list of texts, of length n_samples
            The rows. They reach the given `estimators` as they are, whatever they hold.
            The default learners see anything but finite numbers through a
            :class:`TableEncoder`, which is then the first step of `best_estimator_`.
        y : array-like of shape (n_samples,)
            The class of each row, of any type.
        groups : array-like of shape (n_samples,), default=None
            Marks rows that are not independent, such as the visits of one patient.
            A group stays in one fold, and no edge joins two of its rows. By default
            such rows are looked for.

        Returns
        -------
        self : object
            The fitted estimator.
        """
        options = self._options()
        is_default = self.estimators is None
        data = check_learner_rows(X, y, groups, needs_numbers=is_default)
        data, plan, findings = data.split(self.cv, options.seed)
        warn_of(findings + check_room_for_graphs(plan, options.balanced))
        fit = cross_fit(
            data,
            plan,
            options,
            "BayesErrorBoundCV",
            estimators=self.estimators,
            with_defaults=is_default,
        )
        found = HeldOutBounds.of(fit, options, has_backend=self.backend is not None)
        model = fit.refit(fit.candidates[found.best_index])

        # Nothing is set until here, so an error or Ctrl-C leaves an earlier fit whole.
        self._check_columns(X, data.given.X, reset=True)
        estimate = self._set_graph(found.graph, plan.sample.classes)
        self._takes_raw_rows = data.encoder is not None or data.numeric is None
        self._column_means = None
        if is_default and data.numeric is not None and not self._takes_raw_rows:
            self._column_means = np.ravel(data.numeric.X[plan.originals].mean(axis=0))
        self._class_weights, self._is_default = found.weights, is_default
        self.best_estimator_ = model
        self.best_index_, self.cv_results_ = found.best_index, found.results
        self.cv_probabilities_ = found.probabilities
        self.label_error_scores_ = found.label_error_scores
        self.cv_error_ = found.cv_error
        self.lower_bound_, self.upper_bound_ = found.bounds
        self.baseline_error_ = estimate.baseline_error
        self.backend_ = found.backend
        self.n_duplicates_ = data.order(options.seed).n_duplicates
        return self

    def predict(self, X: Any) -> NDArray[Any]:
        """Predict with the chosen learner.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_queries, n_features)
            The rows. If the default learners were fitted without missing values, one
            counts as its column's mean.

        Returns
        -------
        y : ndarray of shape (n_queries,)
            The most probable classes; if `balanced`, as though all were equally common.
        """
        best_class = self._probabilities(X).argmax(axis=1)
        predicted: NDArray[Any] = self.classes_[best_class]
        return predicted

    def predict_proba(self, X: Any) -> FloatArray:
        """Give the chosen learner's probability of each class.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_queries, n_features)
            The rows, as for :meth:`predict`.

        Returns
        -------
        probabilities : ndarray of shape (n_queries, n_classes)
            In the order of `classes_`; if `balanced`, under equal class shares.
        """
        return self._probabilities(X)

    @unweighted
    def score(self, X: Any, y: ArrayLike, *, groups: ArrayLike | None = None) -> float:
        """Give the share of edges within a class, on the chosen learner's output.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            The rows. Those seen in `fit` would score too well.
        y : array-like of shape (n_samples,)
            The class of each row.
        groups : array-like of shape (n_samples,), default=None
            No edge joins two rows of a group.

        Returns
        -------
        score : float
            1 less the rate of cross edges, not clipped; higher is easier.
        """
        probabilities = self._probabilities(X)
        sample = check_sample(
            probabilities, y, groups, known_classes=self.classes_, is_fold=True
        )
        options = self._options()
        rows = check_learner_rows(X, y, groups, needs_numbers=False)
        found = rows.diagnose(options.seed)
        warn_of(found.findings())
        numbers = probabilities if rows.numeric is None else rows.numeric.X
        ordered = found.dependence.for_graph(replace(sample, X=numbers))
        sample = found.dependence.for_graph(sample)
        probabilities = sample.X
        parts = [order_rows(ordered, options.seed, by_label=True).rows]
        if self.backend is None:
            backend = matchings_with_room(sample, parts, options)
            options = replace(options, backend=backend)
        graph = graph_on_probabilities(probabilities, sample, parts, options)
        return 1 - count_cross_edges(graph).rate

    def confidence_interval(
        self, confidence_level: float = 0.95, *, tight: bool = False
    ) -> tuple[float, float]:
        """Widen the bounds by their variation from sample to sample.

        The low end, like the lower bound, allows for what more rows would bring.

        Parameters
        ----------
        confidence_level : float, default=0.95
            Between 0 and 1.
        tight : bool, default=False
            Take the high end from `cv_error_`, since the Bayes error is at most any
            model's error. That makes the interval about half as wide.

        Returns
        -------
        low, high : float
            The low end of the lower bound, and the high end of the upper bound or, if
            `tight`, of `cv_error_`.
        """
        graph = self._fitted_graph()
        reached = self.cv_error_, self._class_weights.n_trials
        return held_out_interval(
            graph, self.lower_bound_, reached, confidence_level, tight
        )

    def _backend_by_name(self, name: str | None) -> GraphBackend:
        if name is None:
            return OWMBackend(n_matchings=N_MATCHINGS)
        return super()._backend_by_name(name)

    def _options(self) -> GraphOptions:
        return options_of(self, backend="owm" if self.backend is None else self.backend)

    def _probabilities(self, X: Any) -> FloatArray:
        check_is_fitted(self, "statistic_")
        means = self._column_means
        if self._is_default and not self._takes_raw_rows:
            features = check_features(
                X, allow_nan=means is not None and not sparse.issparse(X)
            )
        else:
            features = as_given(X)
        self._check_columns(X, features, reset=False)
        if means is not None and not sparse.issparse(features):
            # One fold of a table may have missing values although the others have none.
            features = np.where(np.isnan(features), means, features)
        with learner_settings(self._is_default):
            probabilities = class_probabilities(
                self.best_estimator_, features, self.classes_
            )
        return self._class_weights.adjust(probabilities)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.input_tags.allow_nan = True
        tags.input_tags.string = True
        return tags
