"""Limits on the size of a file, checked before the work that they guard."""

MAX_BYTES = 2**30
MAX_ROWS = 10_000_000
MAX_COLUMNS = 100_000
MAX_CELLS = 200_000_000

_INSTEAD = "Take a sample of it, or load it in Python and call sklearn_hp.assess."


def check_bytes(n_bytes: int) -> None:
    """Refuse a file of more than `MAX_BYTES`, packed or unpacked."""
    if n_bytes > MAX_BYTES:
        raise ValueError(
            f"The file is larger than the limit of {MAX_BYTES / 2**30:g} GiB, "
            f"counted unpacked. {_INSTEAD}"
        )


def check_shape(n_rows: int, n_columns: int) -> None:
    """Refuse a table with too many rows, columns or cells."""
    for noun, count, limit in (
        ("rows", n_rows, MAX_ROWS),
        ("columns", n_columns, MAX_COLUMNS),
        ("cells", n_rows * n_columns, MAX_CELLS),
    ):
        if count > limit:
            raise ValueError(
                f"The table has at least {count:,} {noun}; the limit is {limit:,}. "
                f"{_INSTEAD}"
            )
