"""The command's arguments, and the options and columns that they stand for."""

import argparse
import difflib
import unicodedata
from argparse import Namespace
from collections.abc import Callable, Sequence
from typing import NoReturn

from .. import __version__
from .._data import TASKS, GraphOptions, check_options
from .._phrases import quoted, quoted_list, visible
from .._tables import Table, TableOptions, simplified_name, spellings_of
from .read import ReadOptions

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}
_FILE_HELP = (
    "CSV or other delimited text, ARFF, Parquet, xlsx, JSON Lines or libsvm; - for "
    "standard input"
)
_COLUMNS_HELP = "COL is a column's name, in any case, or its number from 1."

_MAX_SUGGESTED_CLASSES = 30
_COLUMNS_EXAMINED = 200


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(
            2, f"sklearn-hp: error: {visible(message)} (see {self.prog} --help)\n"
        )


def build_parser() -> argparse.ArgumentParser:
    """Describe the command and its subcommands."""
    parser = _Parser(
        prog="sklearn-hp", description="How hard is this classification problem?"
    )
    parser.add_argument(
        "--version", action="version", version=f"%(prog)s {__version__}"
    )
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str, epilog: str = "") -> argparse.ArgumentParser:
        # Abbreviated flags would stop working whenever a flag is added.
        return commands.add_parser(
            name, help=summary, description=summary, epilog=epilog, allow_abbrev=False
        )

    assess = command("assess", "Report how hard a table's target is.", _COLUMNS_HELP)
    assess.add_argument("file", metavar="FILE", help=_FILE_HELP)
    assess.add_argument(
        "--target", metavar="COL", help="the column to predict (default: the last)"
    )
    assess.add_argument(
        "--time", metavar="COL", help="keeps rows that are near in time apart"
    )
    assess.add_argument(
        "--balanced", action="store_true", help="let the classes count equally"
    )
    assess.add_argument(
        "--task",
        choices=TASKS,
        default="auto",
        help="whether the target holds classes or a number",
    )
    assess.add_argument("--quick", action="store_true", help="skip cross-fitting")
    _add_shared(assess).add_argument(
        "--missing-labels",
        nargs="*",
        metavar="TEXT",
        help="the labels that mean 'no label'; give none to keep NA as a class",
    )

    test = command(
        "test", "Test whether two tables come from one distribution.", _COLUMNS_HELP
    )
    test.add_argument("first", metavar="FILE1", help=_FILE_HELP)
    test.add_argument("second", metavar="FILE2", help="a table with the same columns")
    _add_shared(test)

    command("demo", "Run on the data sets that come with scikit-learn.")
    return parser


def _add_shared(parser: argparse.ArgumentParser) -> "argparse._ArgumentGroup":
    """Add the options of both commands, and return the group for reading files."""
    parser.add_argument("--json", action="store_true", help="print JSON, and only that")
    parser.add_argument("--html", metavar="OUT", help="also save a page with plots")
    parser.add_argument(
        "--groups", metavar="COL", help="marks rows that belong together, by subject"
    )
    columns = parser.add_argument_group("columns")
    for flag, purpose in (
        ("--drop", "leave these out"),
        ("--keep", "use these even if they look like identifiers"),
        ("--categorical", "read these as categories"),
        ("--text", "read these as free text"),
    ):
        columns.add_argument(
            flag, nargs="+", action="extend", default=[], metavar="COL", help=purpose
        )
    columns.add_argument(
        "--no-scale", dest="scale", action="store_false", help="do not standardize"
    )

    add = parser.add_argument_group("graph").add_argument
    add(
        "--backend",
        type=str.lower,
        choices=("owm", "fr", "knn"),
        metavar="NAME",
        help="owm (matching; the default), fr (spanning tree) or knn (neighbours); "
        "for test, it replaces the combined test by that of this graph",
    )
    add("--max-samples", type=_at_least(4), metavar="N", help="rows in one graph")
    add("--jobs", type=_jobs, metavar="N", help="processors (default: 1; all: -1)")
    add("--seed", type=_at_least(0), default=0, metavar="N", help="(default: 0)")

    reading = parser.add_argument_group("reading, where a file leaves it in doubt")
    add = reading.add_argument
    add("--sep", type=_separator, metavar="CHAR", help="a character, tab or space")
    add("--encoding", metavar="NAME", help="such as cp1250 or shift_jis")
    add(
        "--header",
        action=argparse.BooleanOptionalAction,
        help="whether the first row holds names",
    )
    add("--skip-lines", type=_at_least(0), default=0, metavar="N", help="at the top")
    add("--sheet", metavar="NAME", help="of a workbook, by name or number")
    add("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")
    add("--date-order", choices=("dmy", "mdy"), help="of dates like 01/02/2024")
    return reading


def as_flag(name: str, value: str = "") -> str:
    """Spell an option of `assess` as its flag."""
    value = value if value.isalpha() or not value else f"'{value}'"
    return f"--{name.replace('_', '-')} {value}".rstrip()


def _at_least(minimum: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not text.isdecimal() or int(text) < minimum:
            raise argparse.ArgumentTypeError(
                f"expected a whole number of at least {minimum}, got {text!r}"
            )
        return int(text)

    return whole_number


def _jobs(text: str) -> int:
    return -1 if text == "-1" else _at_least(1)(text)


def _separator(text: str) -> str:
    separator = _SEPARATOR_NAMES.get(text.lower(), text)
    if len(separator) != 1 or not separator.isascii() or separator in "\"'\r\n":
        raise argparse.ArgumentTypeError(
            f"expected one ASCII character, tab or space, got {text!r}"
        )
    return separator


def read_options(args: Namespace) -> ReadOptions:
    single = (getattr(args, name, None) for name in ("target", "groups", "time"))
    return ReadOptions(
        args.sep,
        args.encoding,
        args.header,
        args.skip_lines,
        args.sheet,
        target=getattr(args, "target", None),
        columns=(
            *filter(None, single),
            *args.drop,
            *args.keep,
            *args.categorical,
            *args.text,
        ),
    )


def table_options(args: Namespace, names: Sequence[str]) -> TableOptions:
    def columns(option: str) -> frozenset[str]:
        texts = getattr(args, option)
        return frozenset(find_column(text, names, as_flag(option)) for text in texts)

    missing_labels = getattr(args, "missing_labels", None)
    return TableOptions(
        drop=columns("drop"),
        keep=columns("keep"),
        categorical=columns("categorical"),
        text=columns("text"),
        missing_labels=None if missing_labels is None else tuple(missing_labels),
        decimal=args.decimal,
        date_order=args.date_order,
        scale=args.scale,
        task=getattr(args, "task", "auto"),
        spell=as_flag,
    )


def graph_options(args: Namespace) -> GraphOptions:
    return check_options(
        backend=args.backend or "owm",
        max_samples=args.max_samples,
        balanced=getattr(args, "balanced", False),
        n_jobs=args.jobs,
        random_state=args.seed,
    )


def find_column(text: str, names: Sequence[str], flag: str) -> str:
    """Match a name exactly, then loosely, and then as a number from 1."""
    if text in names:
        return text
    for simplify in (str.strip, _without_case, simplified_name):
        wanted = simplify(text)
        matches = [name for name in names if wanted and simplify(name) == wanted]
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise ValueError(
                f"{flag} {quoted(text)} could be {quoted_list(matches)}. Give the "
                "exact name, or the column's number."
            )
    if text.strip().isdecimal() and 1 <= int(text) <= len(names):
        return names[int(text) - 1]
    close = difflib.get_close_matches(text, names, n=1)
    raise ValueError(
        f"{flag} {quoted(text)} is not a column. "
        + (f"Did you mean {quoted(close[0])}? " if close else "")
        + f"Give a number from 1 to {len(names)}, or one of {quoted_list(names, 20)}."
    )


def _without_case(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def target_hint(table: Table, rejected: str) -> str:
    """Suggest columns that have few values. Targets tend to be at either end."""
    half = _COLUMNS_EXAMINED // 2
    ends = table.columns[:half] + table.columns[half:][-half:]
    most = min(_MAX_SUGGESTED_CLASSES, len(table) // 2)
    candidates = [
        column.name
        for column in ends
        if column.name != rejected
        and 2 <= len(spellings_of(column.values).texts) <= most
    ]
    hint = "Name the target with --target"
    if candidates:
        return f"{hint}; {quoted_list(candidates, 8)} could be one."
    return f"{hint}."
