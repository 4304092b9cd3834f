"""The opening of a report: the answer, the next step, and what could upset them."""

from .._phrases import percent, quoted, shortened
from .._statistics import MEASURES
from ._records import OutlookSummary, ReportContent

_CAUTIONS = {
    "duplicate_rows": "Some rows are copies of others",
    "dependent_rows": "Some rows belong together",
    "assumed_independent": "Some rows may belong together",
    "label_leak": "A single column gives the label away",
    "regression_target": "This looks like regression, so these figures say little",
}


def answer(report: ReportContent) -> str:
    """Two sentences: what can be reached, and what to do next."""
    outlook, fit = report.outlook, report.cross_fit
    if outlook is not None:
        return f"{_reached(outlook)} {_next_step(outlook)}"
    error = error_name(report)
    if fit is not None:  # It was stored by a release that had no learning curve.
        return (
            f"A model reached {_with_article(error)} of {percent(fit.cv_error)}. More "
            "rows may do better."
        )
    return (
        f"The best possible {error} is at most about "
        f"{as_error(report, report.upper_bound)}. No model was fitted, and one may do "
        "far better."
    )


def error_name(report: ReportContent) -> str:
    if report.task == "regression":
        return "RMSE"
    return "balanced error" if report.balanced else "error"


def as_error(report: ReportContent, value: float) -> str:
    return spelled("rmse" if report.task == "regression" else "error", value)


def _reached(outlook: OutlookSummary) -> str:
    kind = MEASURES[outlook.measure]
    best, limit = (spelled(outlook.measure, v) for v in (outlook.best, outlook.limit))
    reached = f"A model reached {_with_article(kind.name)} of {best}"
    if outlook.measure == "rmse":
        reached = f"The best model is typically off by {best} (RMSE)"
    if limit == spelled(outlook.measure, kind.flip(0.0)):
        return f"{reached}, and these rows do not rule out a perfect one."
    side = "above" if kind.is_score else "below"
    return f"{reached}, and with these columns none is likely to get {side} {limit}."


def _next_step(outlook: OutlookSummary) -> str:
    more = spelled(outlook.measure, outlook.with_four_times_the_rows)
    if outlook.next_step == "rows":
        return (
            f"More rows will help: four times as many would bring it to about {more}."
        )
    kind = MEASURES[outlook.measure]
    if kind.flip(outlook.best) < 0.01 * kind.flip(outlook.baseline):
        return "There is next to nothing left to gain."
    return "More rows will not help much: to improve, add better columns."


def spelled(measure: str, value: float) -> str:
    return (
        percent(value) if measure.endswith("error") else MEASURES[measure].spell(value)
    )


def _with_article(name: str) -> str:
    return f"{'an' if name in ('error', 'RMSE') else 'a'} {name}"


def figures(report: ReportContent) -> list[tuple[str, str, str]]:
    """The few figures behind the answer, each with a name and a remark."""
    outlook, fit = report.outlook, report.cross_fit
    guess = "the mean"
    if report.classes:
        guess = quoted(
            shortened(max(report.classes, key=report.classes.__getitem__), 30)
        )
    name = error_name(report)
    rows = [
        (
            f"Baseline {name}",
            as_error(report, report.baseline_error),
            f"always guess {guess}",
        )
    ]
    if fit is None:
        high = as_error(report, report.graph.error_interval[1])
        remark = f"up to {high}, allowing for sampling"
        return [*rows, ("Upper bound", as_error(report, report.upper_bound), remark)]
    remark = f"{fit.model}, cross-validated"
    rows.append((f"Best {name}", as_error(report, fit.cv_error), remark))
    if fit.r2 is not None and fit.r2_ceiling is not None and fit.mae is not None:
        rows.append(("Best MAE", as_error(report, fit.mae), "the mean absolute error"))
        remark = f"the share of the variance explained; at most {fit.r2_ceiling:.3f}"
        rows.append(("Best R\u00b2", f"{fit.r2:.3f}", remark))
    if outlook is not None and outlook.measure == "roc_auc":
        remark = "how well it ranks the rows: 0.5 by chance, 1 at best"
        rows.append(("Best ROC AUC", f"{outlook.best:.3f}", remark))
    return rows


def cautions(report: ReportContent) -> list[str]:
    """What a reader who stops after the answer must still know."""
    codes = {finding.code for finding in report.findings}
    sentences = [
        f"{caution}: see the findings."
        for code, caution in _CAUTIONS.items()
        if code in codes
    ]
    fit = report.cross_fit
    is_at_baseline = report.upper_bound >= report.baseline_error
    if is_at_baseline and report.graph.pvalue > 0.05 and not report.signal:
        what = "tell the classes apart" if report.classes else "bear on the target"
        sentences.append(f"Nothing shows that the features {what}.")
    if report.classes and (fit.cv_error if fit else report.upper_bound) == 0:
        sentences.append("An error of 0% means too small to measure on these rows.")
    return sentences
