"""A `Headroom` in words: its table, its notes and its conclusion."""

import html
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._layout import paragraph, table_lines
from .._phrases import visible
from .._statistics import MEASURES
from ._prospects import rows_sentence

if TYPE_CHECKING:
    from ._headroom import Headroom

# A gain is in doubt if its interval reaches this many times what is worthwhile.
_VAGUE = 4
_SEGMENT_TITLES = {
    "fixable": "Where a better model gains",
    "noisy": "Where even the best model errs most",
}


def headroom_text(result: "Headroom") -> str:
    lines = table_lines(table_rows(result), "<>>>>>")
    for text in remarks(result):
        lines += paragraph(text)
    lines += ["", *paragraph(conclusion(result))]
    for title, rows in _segment_tables(result):
        lines += ["", title]
        for rule, figures in rows:
            lines += paragraph(rule, "  ", "    ") + paragraph(figures, "      ")
    return "\n".join(lines)


def headroom_html(result: "Headroom") -> str:
    """The same for a notebook, with the conclusion first."""

    def tag(name: str, text: str) -> str:
        return f"<{name}>{html.escape(visible(text))}</{name}>"

    def table(rows: Sequence[Sequence[str]], n_headers: int) -> str:
        cells = (
            "".join(tag("th" if i < n_headers else "td", cell) for cell in row)
            for i, row in enumerate(rows)
        )
        return f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"

    parts = [
        f"<p>{tag('strong', conclusion(result))}</p>",
        table(table_rows(result), 1),
    ]
    parts += [tag("p", text) for text in remarks(result)]
    for title, rows in _segment_tables(result):
        parts += [tag("h4", title), table(rows, 0)]
    # The classes keep notebooks from typesetting text between $ signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _segment_tables(result: "Headroom") -> list[tuple[str, list[tuple[str, str]]]]:
    kind = MEASURES["error" if "error" in result.model else "rmse"]
    tables = []
    for name, title in _SEGMENT_TITLES.items():
        rows = [
            (
                segment.rule,
                f"{segment.rows.mean():.0%} of the rows; {kind.name} "
                f"{kind.spell(segment.model)} for your model, and "
                f"{kind.spell(segment.best)} for the best",
            )
            for segment in result.segments
            if segment.kind == name
        ]
        tables += [(title, rows)] if rows else []
    return tables


def table_rows(result: "Headroom") -> list[list[str]]:
    interval = f"gain, {100 * result.confidence_level:g}% interval"
    rows = [["", "baseline", "your model", "best", interval, "limit", ""]]
    for measure in result.model:
        kind = MEASURES[measure]
        values = result.baseline[measure], result.model[measure], result.best[measure]
        rows.append(
            [
                kind.name,
                *map(kind.spell, values),
                " to ".join(
                    kind.spell(end, "+") for end in result.gain_interval[measure]
                ),
                kind.spell(result.limit[measure]),
                "room" if result.has_room(measure) else "",
            ]
        )
    return rows


def remarks(result: "Headroom") -> list[str]:
    own = result.balanced_error_as_predicted
    if own - result.model.get("balanced_error", own) >= 0.0005:
        threshold = (
            "The balanced error is at the threshold that suits it; at your model's own "
            f"it is {own:.3f}."
        )
        return [threshold, *result.notes]
    return list(result.notes)


def conclusion(result: "Headroom") -> str:
    """The next step in the plainest measure, and a better model in any other."""
    lead, *others = result.model
    details = result._details
    if details is None:
        with_room = [measure for measure in result.model if result.has_room(measure)]
        if with_room:
            return f"A better model is there to be had: {_gain(result, with_room[0])}."
        return "No clearly better model was found."

    helps = result._rows_help(lead)
    rows = rows_sentence(details.outlooks[lead], lead, details.n_rows, helps)
    if result.has_room(lead):
        beyond = "More rows will help too" if helps else "More rows will not help much"
        return f"{_better_model(result, lead)} {beyond}: {rows}."

    elsewhere = [m for m in others if result.has_room(m) and not result._is_slight(m)]
    if helps:
        sentences = [f"More rows will help: {rows}."]
        sentences += [] if elsewhere else ["No clearly better model was found."]
    elif not details.has_skill:
        sentences = [
            "No model clearly beats the baseline, so better features or labels are "
            f"needed: {rows}."
        ]
    else:
        sentences = [
            f"No model with a clearly better {MEASURES[lead].name} was found, and "
            f"{rows}, so better features or labels are needed."
        ]
        high = result.gain_interval[lead][1]
        if high > _VAGUE * result._worthwhile(lead):
            most = MEASURES[lead].spell(high)
            sentences += [f"So few rows could hide a model that gains up to {most}."]
    return " ".join(sentences + [_better_model(result, m) for m in elsewhere[:1]])


def _better_model(result: "Headroom", measure: str) -> str:
    kind, recalibrated = MEASURES[measure], result._known().recalibrated
    if measure in recalibrated:
        what = "threshold" if measure.endswith("error") else "calibration"
        return (
            f"Only the {what} differs: your model ranks the rows as well as any, and "
            f"another {what} takes its {kind.name} from "
            f"{kind.spell(result._attained(measure))} to "
            f"{kind.spell(recalibrated[measure])}."
        )
    just = ", but only just" if result._is_slight(measure) else ""
    return f"A better model is there to be had{just}: {_gain(result, measure)}."


def _gain(result: "Headroom", measure: str) -> str:
    kind = MEASURES[measure]
    yours = kind.spell(kind.flip(result._attained(measure)))
    return f"{kind.name} {kind.spell(result.best[measure])} against your {yours}"
