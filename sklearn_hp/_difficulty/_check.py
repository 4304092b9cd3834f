"""A pipeline step that measures how hard the problem is, and changes nothing."""

from numbers import Real
from typing import Any, ClassVar, Self

from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.impute import SimpleImputer
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.utils import Tags, get_tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._crossfit import steps_of
from .._data import numbers_in
from .._diagnose import warn_of
from .._graphs import check_features, column_names
from .._statistics import discount_forced_edges
from .._tables import TableEncoder, omissions_in
from ..exceptions import DifficultyError
from ._base import unweighted
from ._bound import BayesErrorBound
from ._bound_cv import BayesErrorBoundCV
from ._in_pipeline import check_gives_bounds, fit_copy

# The estimate leans high, so at 95% twice the nominal share of fits would be refused.
_LEVEL = 0.99


class DifficultyCheck(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Bound the Bayes error at one place in a pipeline, and pass X on unchanged.

    It keeps four figures and none of the rows. It sees the training rows, so after a
    supervised step such as LDA the figures are too good.

    Parameters
    ----------
    bound : estimator, default=None
        A :class:`BayesErrorBound`, a :class:`BayesErrorBoundCV`, or a pipeline that
        ends in one, for instance to scale X for the check alone. A clone is fitted
        and dropped. None means ``BayesErrorBound()``, for which missing values count as
        their column's mean, and a frame with categories is encoded without scaling.
    max_error : float, default=None
        Raise :class:`~sklearn_hp.exceptions.DifficultyError` in `fit` if even the low
        end of the bound's 99% interval exceeds this error, once the cross edges that
        small classes force are discounted. Noise features and uneven scales mislead a
        graph, so :class:`BayesErrorBoundCV` must agree; it runs only then. None only
        reports.

    Attributes
    ----------
    divergence_ : float
        The Henze-Penrose divergence, clipped to [0, 1].
    lower_bound_ : float
        The lower bound on the Bayes error.
    upper_bound_ : float
        The upper bound.
    baseline_error_ : float
        The error of always predicting the largest class.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if X had names that are all strings.

    See Also
    --------
    compare_preprocessing : Judge preprocessings on held-out rows.

    Examples
    --------
    >>> from sklearn.datasets import load_wine
    >>> from sklearn.pipeline import make_pipeline
    >>> from sklearn.preprocessing import StandardScaler
    >>> from sklearn.svm import SVC
    >>> from sklearn_hp import DifficultyCheck
    >>> steps = DifficultyCheck(), StandardScaler(), DifficultyCheck(), SVC()
    >>> model = make_pipeline(*steps).fit(*load_wine(return_X_y=True))
    >>> print(f"{model[0].upper_bound_:.3f} {model[2].upper_bound_:.3f}")
    0.281 0.056
    """

    __metadata_request__fit: ClassVar = {"groups": True}

    def __init__(self, bound: Any = None, *, max_error: float | None = None) -> None:
        self.bound = bound
        self.max_error = max_error

    @unweighted
    def fit(self, X: Any, y: ArrayLike, *, groups: ArrayLike | None = None) -> Self:
        """Bound the Bayes error of these rows.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            The rows.
        y : array-like of shape (n_samples,)
            The class of each row.
        groups : array-like of shape (n_samples,), default=None
            No edge joins two rows of a group.

        Returns
        -------
        self : object
            The fitted step.

        Raises
        ------
        DifficultyError
            If the problem is harder than `max_error` allows.
        """
        check_gives_bounds(self._bound(), "bound")
        _check_max_error(self.max_error)
        fitted: Any = fit_copy(self._bound(), self._measurable(X), y, groups)[0]
        if self.max_error is not None and _lowest_error(fitted) > self.max_error:
            _refuse_if_too_hard(self._learners(fitted, X, y, groups), self.max_error)

        validate_data(self, X, skip_check_array=True)
        self.divergence_ = fitted.divergence_
        self.lower_bound_ = fitted.lower_bound_
        self.upper_bound_ = fitted.upper_bound_
        self.baseline_error_ = fitted.baseline_error_
        return self

    @unweighted
    def fit_transform(
        self, X: Any, y: Any = None, *, groups: ArrayLike | None = None
    ) -> Any:
        """Bound the Bayes error of these rows, and return them as they are.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            The rows.
        y : array-like of shape (n_samples,)
            The class of each row. It is required.
        groups : array-like of shape (n_samples,), default=None
            No edge joins two rows of a group.

        Returns
        -------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            The input.
        """
        return self.fit(X, y, groups=groups).transform(X)

    def transform(self, X: Any) -> Any:
        """Return X as it is; only a list of rows becomes an array.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            Rows with the columns seen in `fit`.

        Returns
        -------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            The input.
        """
        check_is_fitted(self, "divergence_")
        if not isinstance(self._bound(), Pipeline | BayesErrorBoundCV):
            checked = self._checked(X)
            X = X if hasattr(X, "shape") else checked
        validate_data(self, X, reset=False, skip_check_array=True)
        if hasattr(X, "iloc") and not hasattr(self, "feature_names_in_"):
            # set_output would write "x0", "x1", ... over the caller's column labels.
            return X.copy(deep=False)
        return X

    def inverse_transform(self, X: Any) -> Any:
        """Return X as it is, so that a pipeline with this step can be inverted.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            The rows.

        Returns
        -------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            The input.
        """
        check_is_fitted(self, "divergence_")
        return X

    def set_params(self, **params: Any) -> Self:
        """Set parameters; ``bound__name`` also works on the default bound.

        Parameters
        ----------
        **params : dict
            Estimator parameters.

        Returns
        -------
        self : object
            The step.
        """
        is_nested = any(name.startswith("bound__") for name in params)
        if is_nested and params.get("bound", self.bound) is None:
            params["bound"] = BayesErrorBound()
        super().set_params(**params)
        return self

    def _learners(self, fitted: Any, X: Any, y: Any, groups: Any) -> Any:
        """The bound of the default learners, on the features that the graph had."""
        if isinstance(fitted, BayesErrorBoundCV):
            return fitted
        *steps, _ = (step.estimator for step in steps_of(self._bound()))
        learners = BayesErrorBoundCV(
            balanced=fitted.balanced,
            n_jobs=fitted.n_jobs,
            random_state=fitted.random_state,
        )
        return fit_copy(make_pipeline(*steps, learners), X, y, groups)[0]

    def _checked(self, X: Any) -> Any:
        """X as the bound takes it. The default one takes gaps, and any frame."""
        if self.bound is not None:
            return check_features(X, getattr(self.bound, "metric", "euclidean"))
        return X if column_names(X) is not None else check_features(X, allow_nan=True)

    def _measurable(self, X: Any) -> Any:
        """For the default bound, X with its gaps filled, or its categories encoded."""
        if self.bound is not None or numbers_in(X) is not None:
            return X
        try:
            X, encoder = (
                check_features(X, allow_nan=True),
                SimpleImputer(keep_empty_features=True),
            )
        except ValueError:
            if column_names(X) is None:
                raise
            encoder = TableEncoder(scale=False)
        numbers = encoder.set_output(transform="default").fit_transform(X)
        warn_of(omissions_in(getattr(encoder, "findings_", ())))
        return numbers

    def _bound(self) -> Any:
        return BayesErrorBound() if self.bound is None else self.bound

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        if isinstance(self._bound(), BaseEstimator):
            tags.input_tags = get_tags(self._bound()).input_tags
        tags.input_tags.allow_nan |= self.bound is None
        tags.target_tags.required = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _check_max_error(max_error: object) -> None:
    is_share = isinstance(max_error, Real) and 0 <= float(max_error) <= 1
    if max_error is not None and (isinstance(max_error, bool) or not is_share):
        raise ValueError(
            "max_error must be an error rate from 0 to 1, as in 0.1, or None; got "
            f"{max_error!r}."
        )


def _lowest_error(bound: Any) -> float:
    low = bound.confidence_interval(_LEVEL)[0]
    return float(discount_forced_edges(low, bound._fitted_graph()))


def _refuse_if_too_hard(learners: Any, max_error: float) -> None:
    if (low := _lowest_error(learners)) > max_error:
        raise DifficultyError(
            f"The best learner errs on {learners.cv_error_:.3f} of these rows. With "
            "chance, more rows and small classes allowed for, the Bayes error of the "
            f"features is at least {low:.3f}, which exceeds max_error={max_error:g}."
        )
