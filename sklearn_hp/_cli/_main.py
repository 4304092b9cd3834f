"""Run a subcommand, and turn whatever goes wrong into one line."""

import io
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence

from .._phrases import visible
from ._arguments import build_parser
from ._assess import run_assess
from ._demo import run_demo
from ._test import run_test

# The statuses with which a shell reports these two signals.
_INTERRUPTED, _BROKEN_PIPE = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on `argv`, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal cannot show must not cost the whole report.
        sys.stdout.reconfigure(errors="backslashreplace")
    args = build_parser().parse_args(argv)
    if sys.stdout is None:
        _say("error", "Standard output is closed, so nothing could be printed.")
        return 1
    try:
        _run(args)
    except KeyboardInterrupt:
        _say("error", "Interrupted.")
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more at exit, which would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        _say("error", _explain(error))
        return 1
    return 0


def _run(args: Namespace) -> None:
    with warnings.catch_warnings(record=True) as caught:
        if args.command == "assess":
            run_assess(args)
        elif args.command == "test":
            run_test(args)
        else:
            run_demo()
    sys.stdout.flush()
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        _say("warning", message)


def _explain(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "Out of memory. Use --quick, --max-samples, or a sample of the rows."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename or 'Input or output'}: {error.strerror}."
    if isinstance(error, ValueError | ImportError):
        return str(error)
    return (
        f"Unexpected {type(error).__name__}: {error}. To see where, run the command as "
        "'python -X dev -m sklearn_hp'."
    )


def _say(kind: str, message: str) -> None:
    if sys.stderr is not None:  # Otherwise print would write to standard output.
        line = visible(" ".join(message.split()))
        print(f"sklearn-hp: {kind}: {line}", file=sys.stderr)
