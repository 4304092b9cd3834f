"""The ``assess`` subcommand."""

import os
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from .._extras import require
from .._phrases import quoted
from .._report import analyse, write_whole
from .._tables import (
    Dataset,
    FileTable,
    NotClassesError,
    TableOptions,
    prepare,
    read_table,
    title_of,
)
from ._arguments import (
    find_column,
    graph_options,
    read_options,
    table_options,
    target_hint,
)
from ._progress import progress


def run_assess(args: Namespace) -> None:
    """Read a file, and print its report."""
    require("pandas")
    if args.html is not None:
        _check_output(args.html, args.file)
    with progress(4 if args.quick else 5) as begin:
        begin("reading the file")
        read = read_table(args.file, read_options(args))
        begin("encoding the columns")
        options = table_options(args, read.table.names)
        dataset = _prepare(read, args, options)
        notes = read.notes
        del read  # The cells take more memory than all that follows.
        report = analyse(dataset, graph_options(args), options, begin, quick=args.quick)
    if args.target is None:
        notes += (
            f"The target is {quoted(report.target)}, the last column; --target names "
            "another.",
        )
    report = replace(report, source=Path(title_of(args.file)).name, notes=notes)
    try:
        if args.html is not None:
            write_whole(args.html, report.to_html() + "\n")
    finally:
        # A page that cannot be written is no reason to lose the work.
        print(report.to_json() if args.json else report)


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
            args.seed,
        )
    except NotClassesError as error:
        raise ValueError(f"{error} {target_hint(table, target)}") from error


def _check_output(output: str, source: str) -> None:
    """Refuse, before the long work, a page that could not or must not be written."""
    require("matplotlib")
    path = Path(output)
    if output in ("", "-") or path.is_dir():
        raise ValueError(f"--html needs the name of a file, not {quoted(output)}.")
    if path.exists() and _is_input(path, source):
        raise ValueError(
            f"--html {quoted(output)} would overwrite the input. Choose another name."
        )
    folder = path.resolve().parent
    if not folder.is_dir():
        raise ValueError(f"--html {quoted(output)} is in a folder that does not exist.")
    if not os.access(path if path.exists() else folder, os.W_OK):
        raise ValueError(
            f"--html {quoted(output)} is not writable. Choose another place."
        )


def _is_input(path: Path, source: str) -> bool:
    """Compare files, not names: links and a shell's ``<`` give a file other names."""
    try:
        given = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)
    except (OSError, AttributeError):  # Standard input may be closed.
        return False
    return os.path.samestat(given, path.stat())
