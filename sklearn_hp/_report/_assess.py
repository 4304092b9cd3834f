"""One call from a table to a report."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._data import check_options
from .._progress import progress
from .._tables import (
    Column,
    Columns,
    Table,
    TableOptions,
    as_column,
    as_list,
    prepare,
    select_columns,
)
from .._typing import Seed
from .._warnings import warn
from ..backends import GraphBackend
from ._analysis import analyse, n_steps_of_analysis
from ._report import DifficultyReport


def assess(
    X: Any,
    y: Any,
    *,
    groups: Any = None,
    time: Any = None,
    balanced: bool = False,
    drop: Columns = None,
    keep: Columns = None,
    categorical: Columns = None,
    text: Columns = None,
    missing_labels: Sequence[str] | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    scale: bool = True,
    backend: str | GraphBackend = "owm",
    quick: bool = False,
    max_samples: float | None = None,
    n_jobs: int | None = None,
    random_state: Seed = 0,
    verbose: int = 0,
    task: str = "auto",
) -> DifficultyReport:
    """Report how hard it is to predict a target from a table as it comes.

    :class:`TableEncoder` turns the columns into numbers without looking at the labels,
    and leaves out identifiers and constant columns. The report lists what was done with
    each column, and what could make its figures mislead.

    Parameters
    ----------
    X : {frame, array-like, sparse matrix} of shape (n_samples, n_features)
        A pandas, polars or pyarrow table, an array, a list of rows, a dict of columns,
        a sparse matrix or a list of texts. Cells may be numbers, text, dates,
        durations, lists of numbers or missing.
    y : array-like of shape (n_samples,) or str
        The class or the number of each row, in their order, or the name of the column
        of X that holds it. Rows without a label are left out.
    groups : array-like of shape (n_samples,) or str, default=None
        Marks rows that are not independent, such as the visits of one patient; or the
        name of the column of X that does. By default such rows are looked for.
    time : array-like of shape (n_samples,) or str, default=None
        The time of each row, as dates or numbers, or the name of the column of X that
        holds it, which is then no feature. If labels persist over time, it is cut into
        blocks that act as groups, and up to a third of the rows are left out between
        them. With `groups` as well, each group keeps its rows in one block only.
    balanced : bool, default=False
        Report the balanced error, the mean of the errors within the classes.
    drop : list of str or int, default=None
        Columns to leave out, by name or by position from 0. The columns of an array
        are named "x0", "x1" and so on.
    keep : list of str or int, default=None
        Columns to use even if they look like identifiers or are constant.
    categorical : list of str or int, default=None
        Columns to read as categories, whatever they hold.
    text : list of str or int, default=None
        Columns to read as free text, whatever they hold.
    missing_labels : list of str, default=None
        The labels, besides nulls and empty text, that mean "no label". By default "?"
        does, and so do words such as "NA" unless they look like a class. Either way
        the report says so.
    decimal : {".", ","}, default=None
        The decimal mark of text such as "1,234". By default other cells settle it.
    date_order : {"dmy", "mdy"}, default=None
        The order of text such as "01/02/2024". By default other cells settle it.
    scale : bool, default=True
        Standardize the numbers. Turn it off for pixels, embeddings and TF-IDF
        weights, whose columns already share a scale.
    backend : {"owm", "fr", "knn"} or GraphBackend, default="owm"
        The graph on the encoded table.
    quick : bool, default=False
        Skip :class:`BayesErrorBoundCV`. No model is then fitted, and the report gives
        only the graph's upper bound, which uninformative columns raise.
    max_samples : int or float, default=None
        Build graphs on blocks of at most this many rows, or this share of them. With
        blocks of `time`, None means 10,000.
    n_jobs : int, default=None
        The number of threads or workers. None means 1, and -1 all processors.
    random_state : int, RandomState instance or None, default=0
        Decides between equally short edges, and draws the folds.
    verbose : int, default=0
        Above 0, print progress.
    task : {"auto", "classification", "regression"}, default="auto"
        "auto" takes the target for a number if it has over 20 values with fractions,
        or numbers too many to be classes. The report says how it decided.

    Returns
    -------
    report : DifficultyReport
        Print it, show it in a notebook, or save it.

    See Also
    --------
    BayesErrorBoundCV : The bounds alone, for features that are already numbers.

    Examples
    --------
    >>> from sklearn.datasets import load_wine
    >>> from sklearn_hp import assess
    >>> X, y = load_wine(return_X_y=True)
    >>> rows = [[f"bottle {i}", *row] for i, row in enumerate(X)]
    >>> report = assess(rows, y, quick=True)
    >>> print(f"{report.lower_bound:.3f} to {report.upper_bound:.3f}")
    0.029 to 0.056
    >>> [(finding.code, finding.columns) for finding in report.findings]
    [('id_column', ('x0',))]
    """
    options = check_options(
        backend,
        max_samples=max_samples,
        balanced=balanced,
        n_jobs=n_jobs,
        random_state=random_state,
        verbose=verbose,
    )
    shape: tuple[int, ...] = getattr(y, "shape", ())
    if len(shape) == 2 and shape[1] > 1:
        raise ValueError(
            f"y holds several targets, in the shape {shape}. Pass one at a time."
        )
    _warn_of_reordered_index(X, y=y, groups=groups, time=time)
    in_x = [name for name in (y, groups, time) if isinstance(name, str)]
    table, chosen = select_columns(
        X, drop=drop, keep=keep, categorical=categorical, text=text, roles=in_x
    )
    del chosen["roles"]
    table_options = TableOptions(
        **chosen,
        missing_labels=None
        if missing_labels is None
        else tuple(map(str, as_list(missing_labels))),
        decimal=decimal,
        date_order=date_order,
        scale=scale,
        task=task,
    )
    dataset = prepare(
        table.without(*in_x),
        _column(y, "y", table),
        None if groups is None else _column(groups, "groups", table),
        table_options,
        None if time is None else _column(time, "time", table),
    )
    with progress(n_steps_of_analysis(quick), not verbose):
        return analyse(dataset, options, table_options, quick=quick)


def _warn_of_reordered_index(X: Any, **columns: Any) -> None:
    """pandas would pair these rows by index, and scikit-learn by position."""
    for role, values in columns.items():
        if not (hasattr(X, "iloc") and hasattr(values, "iloc")):
            continue
        if not X.index.equals(values.index) and set(X.index) == set(values.index):
            warn(
                f"X and {role} have the same index in different orders, and rows are "
                f"paired by position. To pair them by index, pass {role}.loc[X.index]."
            )


def _column(values: Any, role: str, table: Table) -> Column:
    if isinstance(values, str):
        return table.column(values)
    name = getattr(values, "name", None)
    column = as_column(values, role)
    return replace(column, name=name) if name and isinstance(name, str) else column
