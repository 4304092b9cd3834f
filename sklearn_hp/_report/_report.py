"""The report that `assess` returns."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from . import _html, _json, _text
from ._records import ReportContent
from ._saving import write_whole


@dataclass(frozen=True, kw_only=True, repr=False)
class DifficultyReport(ReportContent):
    """How hard a problem is, where, and what to check in its table.

    :func:`assess` makes one. It prints as text, shows as HTML in a notebook, and saves
    as a page or as JSON. It cannot be changed, and its parts are read-only records
    whose fields are the keys of the JSON. For a numeric target, every error is an RMSE
    in its units, the divergence estimates R2, and there are no classes.

    Attributes
    ----------
    lower_bound, upper_bound : float
        The bounds of `cross_fit`, or else of `graph`, whose lower one is no floor.
    baseline_error : float
        The error of always predicting the largest class.
    target : str
        The name of the target.
    task, task_reason : str
        "classification" or "regression", and how that was decided.
    source, groups, time : str or None
        The name of the file that was read, of the groups, and of the time.
    balanced : bool
        Whether the errors and their bounds are balanced ones.
    n_samples : int
        The number of rows that were used.
    classes : dict
        The number of rows of each class. Labels are given as text.
    graph : record
        From one graph on the encoded table: ``backend``, ``statistic``, ``n_edges``,
        ``divergence``, ``divergence_interval``, ``lower_bound``, ``upper_bound``,
        ``error_interval``, ``pvalue``, ``pvalue_method`` and ``n_duplicates``.
        Intervals are at 95%.
    cross_fit : record or None
        From :class:`BayesErrorBoundCV`: ``lower_bound``, ``upper_bound``,
        ``error_interval``, ``tight_interval``, ``cv_error`` and ``model``, and that
        model's ``balanced_error`` and ``roc_auc``, with the ``roc_auc_ceiling``; or
        for a numeric target its ``r2`` and ``mae``, with the ``r2_ceiling``.
    outlook : record or None
        The answer, in the ``measure`` that suits the table: the ``baseline``, the
        ``best`` value and its ``model``, the ``limit``, the ``next_step`` ("rows" or
        "features"), the values ``with_twice_the_rows`` and
        ``with_four_times_the_rows``, and the points of the learning ``curve`` and of
        its ``forecast``.
    confused_classes : tuple of records
        Up to five pairs, most often joined first: ``classes``, and the ``shares`` of
        each one's edges that end in the other.
    hardest_rows : tuple of records
        Up to ten rows, the most suspect label first: ``index``, ``label``,
        ``resembles`` (the label that it seems to have), ``score`` (its label error
        score), ``values`` (in a few columns), ``difficulty`` (the share of its edges
        that cross) and ``neighbor_disagreement`` (the share of its ten nearest rows in
        other classes). For a numeric target they are the rows furthest off:
        ``resembles`` is the prediction, and ``score`` its distance in RMSEs.
    segments : tuple of records
        Up to three sets of rows on which even the best model errs: the ``rule`` that
        picks them out, their ``share`` of the rows, and the ``error`` there.
    signal : tuple of records
        Up to five columns, each with its ``name`` and the ``share`` of the best model's
        predictions that hangs on it. Empty if no model was fitted, or none found
        signal.
    row_noun : str
        "line" if ``index`` is a line number in a file, else "row".
    findings : tuple of records
        Each has a ``code``, a ``message``, ``advice`` and the ``columns`` concerned.
    columns : tuple of records
        Each has a ``name``, a ``kind``, whether it was ``used``, the ``action`` taken,
        ``n_missing`` and ``n_encoded``.
    notes : tuple of str
        Decisions made in reading a file, or in fitting the learners.
    class_overlap : tuple of tuples
        Row i holds the shares of the classes in which the edges of class i end.
    sketch : record
        The ``points``, ``labels`` and ``edges`` that the page draws.

    Notes
    -----
    The codes of the findings:

    - ``id_column``: by its name or its values, a column names rows rather than
      describing them.
    - ``constant_column``: a column does not vary.
    - ``label_leak``: one column alone removes 95% of the baseline's errors.
    - ``dominant_column``: over 55% of the best model's predictions hang on one column,
      which the others cannot replace.
    - ``column_drift``: in ``sklearn-hp test``, one column alone tells the tables apart.
    - ``regression_target``: whole numbers with many values were read as classes;
      ``task`` changes that.
    - ``dependent_rows``: rows belong together as subjects or series, and were kept
      apart.
    - ``time_blocks``: the named time was cut into blocks.
    - ``assumed_independent``: sets of rows that might be subjects were taken for
      categories or clusters.
    - ``hub``: one row ends a quarter or more of the graph's edges.
    - ``duplicate_rows``: rows are copies, near copies or synthetic, and were kept apart
      or left out.
    - ``rare_class``: a class has under 10 rows.
    - ``dropped_rows``: rows have no label.
    - ``lower_bound_unreliable``: a model beat the lower bound of the graph on the raw
      features.
    - ``ambiguous_label``: a label such as ``NA`` or ``None`` was kept as a class;
      ``missing_labels`` settles it.
    - ``similar_labels``, ``similar_categories``: spellings differ only in case or
      spacing.
    - ``stray_values``: a few words among numbers or dates were treated as gaps.
    - ``mixed_column``: a column of mostly numbers has too many words, and was read as
      categories.
    - ``declared_text``: a file declares a column to be text that looks like numbers or
      dates.
    - ``unequal_lists``: a column holds lists of numbers that differ in length, so no
      limit is given.
    - ``cross_fit_skipped``: no model could be cross-validated, as on a handful of rows.

    Examples
    --------
    >>> from sklearn.datasets import load_wine
    >>> from sklearn_hp import DifficultyReport, assess
    >>> report = assess(*load_wine(return_X_y=True), quick=True)
    >>> report.classes, report.graph.statistic
    ({'0': 59, '1': 71, '2': 48}, 5.0)
    >>> DifficultyReport.from_json(report.to_json()) == report
    True
    """

    def __repr__(self) -> str:
        return _text.report_text(self)

    def _repr_html_(self) -> str:
        return _html.fragment(self)

    def __reduce__(self) -> tuple[Callable[[str], Self], tuple[str]]:
        # Pickled as JSON, so that pickles last as long as the JSON format does.
        return type(self).from_json, (self.to_json(),)

    def to_dict(self) -> dict[str, Any]:
        """Give the content as dicts, lists, text and numbers.

        Returns
        -------
        content : dict
            The attributes and ``format_version``.
        """
        return {
            "format_version": _json.FORMAT_VERSION,
            "lower_bound": self.lower_bound,
            "upper_bound": self.upper_bound,
            **_json.plain(self),
        }

    def to_json(self) -> str:
        """Write the report as JSON, which this and every later release can read.

        Returns
        -------
        text : str
            The content of :meth:`to_dict`.
        """
        return _json.dumps(self.to_dict())

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """Read a report back.

        Parameters
        ----------
        text : str or bytes
            What :meth:`to_json` or ``sklearn-hp assess --json`` wrote.

        Returns
        -------
        report : DifficultyReport
            Equal to the report that was written.
        """
        return _json.loads(text, cls)

    def to_html(self, *, plots: bool = True) -> str:
        """Write the report as one page that needs no other file and no network.

        Parameters
        ----------
        plots : bool, default=True
            Draw the learning curve and the graph, which needs matplotlib.

        Returns
        -------
        page : str
            A complete HTML document.
        """
        return _html.page(self, plots=plots)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report to a file, whole or not at all.

        Parameters
        ----------
        path : str or path-like
            Its suffix gives the format: ``.html``, ``.json`` or ``.txt``.
        """
        writers: dict[str, Callable[[], str]] = {
            ".html": self.to_html,
            ".htm": self.to_html,
            ".json": self.to_json,
            ".txt": self.__repr__,
        }
        write = writers.get(Path(path).suffix.lower())
        if write is None:
            raise ValueError(
                f"path must end in .html, .json or .txt; got {os.fspath(path)!r}."
            )
        write_whole(path, write() + "\n")
