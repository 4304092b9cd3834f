"""The command's arguments."""

import argparse
from collections.abc import Callable
from typing import NoReturn

from .. import __version__
from .._report._phrases import visible

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}
_FILE_HELP = "CSV or other delimited text, ARFF, Parquet or xlsx; - for standard input"
_COLUMNS_HELP = "COL is a column's name, in any case, or its number from 1."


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
        "--groups", metavar="COL", help="marks rows that belong together, by subject"
    )
    assess.add_argument("--quick", action="store_true", help="skip cross-fitting")
    assess.add_argument("--html", metavar="OUT", help="also save a page with plots")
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
    columns = parser.add_argument_group("columns")
    for flag, purpose in (
        ("--drop", "leave these out"),
        ("--keep", "use these even if they look like identifiers"),
        ("--categorical", "read these as categories"),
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
        default="owm",
        metavar="NAME",
        help="owm (matching; the default), fr (spanning tree) or knn (neighbours)",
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
