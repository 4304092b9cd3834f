"""The entry point of the command."""

import argparse
from collections.abc import Sequence


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on `argv` and return its exit status."""
    parser = argparse.ArgumentParser(
        prog="sklearn-hp", description="How hard is this classification problem?"
    )
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("demo", help="run on scikit-learn's bundled data sets")
    parser.parse_args(argv)

    from sklearn_hp._cli._demo import run_demo

    run_demo()
    return 0
