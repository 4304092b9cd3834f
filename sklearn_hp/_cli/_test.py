"""The ``test`` subcommand."""

from argparse import Namespace
from dataclasses import replace

from .._phrases import quoted
from .._progress import begin, progress
from .._report import GRAPH_STEP, report_on_two_tables
from .._tables import pool, renamed_like
from .._two_sample import BLOCK_SIZE
from ._arguments import find_column, graph_options, read_options, table_options
from ._output import check_output, deliver
from .read import read_table, title_of


def run_test(args: Namespace) -> None:
    """Test whether the rows of two files come from one distribution."""
    if args.first == args.second == "-":
        raise ValueError("Only one of the two tables can come from standard input.")
    check_output(args.html, args.first, args.second)
    options = graph_options(args)
    if args.backend is None and args.max_samples is None:
        options = replace(options, max_samples=BLOCK_SIZE)
    titles = title_of(args.first), title_of(args.second)
    with progress(3):
        begin("reading the files")
        first = read_table(args.first, read_options(args))
        second = read_table(args.second, read_options(args))
        second = replace(second, table=renamed_like(second.table, first.table))
        begin("encoding the columns")
        names = list(dict.fromkeys(first.table.names + second.table.names))
        groups = args.groups
        if groups is not None:
            groups = find_column(groups, first.table.names, "--groups")
            if groups not in second.table.names:
                raise ValueError(
                    f"--groups {quoted(groups)} is not a column of {titles[1]}."
                )
        of_columns = table_options(args, names)
        dataset = pool(first.table, second.table, titles, of_columns, groups)
        begin(GRAPH_STEP)
        notes = tuple(
            f"{title}: {note}"
            for title, read in zip(titles, (first, second), strict=True)
            for note in read.notes
        )
        report = report_on_two_tables(
            dataset, options, notes, of_columns.spell, combined=args.backend is None
        )
    deliver(report, args)
