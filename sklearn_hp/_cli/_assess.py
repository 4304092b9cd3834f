"""The ``assess`` subcommand."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from .._extras import require
from .._phrases import quoted
from .._progress import begin, progress
from .._report import analyse, n_steps_of_analysis
from .._tables import Dataset, NotClassesError, TableOptions, prepare
from ._arguments import (
    find_column,
    graph_options,
    read_options,
    table_options,
    target_hint,
)
from ._output import check_output, deliver
from .read import FileTable, read_table, title_of


def run_assess(args: Namespace) -> None:
    """Read a file, and print its report."""
    require("pandas")
    check_output(args.html, args.file)
    with progress(2 + n_steps_of_analysis(args.quick)):
        begin("reading the file")
        read = read_table(args.file, read_options(args))
        begin("encoding the columns")
        options = table_options(args, read.table.names)
        dataset = _prepare(read, args, options)
        notes = read.notes
        del read  # The cells take more memory than all that follows.
        report = analyse(dataset, graph_options(args), options, quick=args.quick)
    if args.target is None:
        notes += (
            f"The target is {quoted(report.target)}, the last column; --target names "
            "another.",
        )
    notes += report.notes
    report = replace(report, source=Path(title_of(args.file)).name, notes=notes)
    deliver(report, args)


def _prepare(read: FileTable, args: Namespace, options: TableOptions) -> Dataset:
    table = read.table
    target = read.default_target or table.names[-1]
    if args.target is not None:
        target = find_column(args.target, table.names, "--target")
    roles = {
        flag: find_column(name, table.names, flag)
        for flag, name in (("--groups", args.groups), ("--time", args.time))
        if name is not None
    }
    clashes = [flag for flag, name in roles.items() if name == target]
    if clashes or target in options.drop:
        raise ValueError(
            f"{quoted(target)} is the target, so it cannot be in "
            f"{[*clashes, '--drop'][0]} too. Name another target with --target."
        )
    columns = {flag: table.column(name) for flag, name in roles.items()}
    try:
        return prepare(
            table.without(target, *roles.values()),
            table.column(target),
            columns.get("--groups"),
            options,
            columns.get("--time"),
        )
    except NotClassesError as error:
        raise ValueError(f"{error} {target_hint(table, target)}") from error
