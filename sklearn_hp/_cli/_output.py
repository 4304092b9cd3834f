"""Printing a report, and saving its page."""

import os
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from .._extras import require
from .._phrases import quoted
from .._report import write_whole


def deliver(report: Any, args: Namespace) -> None:
    """Print a report as text or JSON, and save its page if one was asked for."""
    try:
        if args.html is not None:
            write_whole(args.html, report.to_html() + "\n")
    finally:
        # A page that cannot be written is no reason to lose the work.
        print(report.to_json() if args.json else report)


def check_output(output: str | None, *sources: str) -> None:
    """Refuse, before the long work, a page that could not or must not be written."""
    if output is None:
        return
    require("matplotlib")
    path = Path(output)
    if output in ("", "-") or path.is_dir():
        raise ValueError(f"--html needs the name of a file, not {quoted(output)}.")
    if path.exists() and any(_is_input(path, source) for source in sources):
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
