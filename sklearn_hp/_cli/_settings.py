"""Turn parsed arguments into the options of the reader, the encoder and the graph."""

from argparse import Namespace
from collections.abc import Sequence

from .._report._options import EstimatorOptions, TableOptions
from ._arguments import as_flag
from ._columns import find_column
from ._reading import ReadOptions


def read_options(args: Namespace) -> ReadOptions:
    return ReadOptions(
        args.sep, args.encoding, args.header, args.skip_lines, args.sheet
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
        missing_labels=None if missing_labels is None else tuple(missing_labels),
        decimal=args.decimal,
        date_order=args.date_order,
        scale=args.scale,
        spell=as_flag,
    )


def estimator_options(args: Namespace) -> EstimatorOptions:
    return EstimatorOptions(
        backend=args.backend,
        quick=getattr(args, "quick", True),
        max_samples=args.max_samples,
        n_jobs=args.jobs,
        random_state=args.seed,
    )
