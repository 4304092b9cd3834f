"""Print results in the form in which the manual shows them."""


def print_table(rows: list[dict]) -> None:
    """Print rows with equal keys as a Markdown table."""
    for cells in [rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)]:
        texts = (f"{c:.3f}" if isinstance(c, float) else str(c) for c in cells)
        print(f"| {' | '.join(texts)} |")
    print(flush=True)
