"""Read a Parquet file, or a folder of them, with the types that it declares."""

import io
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._extras import require
from ..._phrases import counted, quoted, quoted_list
from ..._tables import Column, Table, as_column, distinct_names
from ._options import FileTable, ReadOptions, check_bytes, check_shape

_SUFFIXES = (".parquet", ".parq", ".pq")
# Spark and Hive write times as INT96. In nanoseconds, which are pyarrow's default, a
# date after 2262 overflows, and 9999-12-31 often stands for "no end".
_MICROSECONDS = {"coerce_int96_timestamp_unit": "us"}


def read_parquet(source: bytes | Path, options: ReadOptions) -> FileTable:
    """Read a table whose rows are known by its saved index, or by numbers from 1."""
    pyarrow, parquet = require("pyarrow"), require("pyarrow.parquet")
    parts = sorted(_parts_in(source)) if isinstance(source, Path) else [source]
    if not parts:
        raise ValueError("This is a folder with no .parquet files. Name one file.")
    try:
        files = [io.BytesIO(source)] if isinstance(source, bytes) else parts
        _check_size([parquet.read_metadata(file) for file in files])
        if isinstance(source, Path):
            arrow = _read_folder(source, files)
        else:
            arrow = parquet.ParquetFile(files[0], **_MICROSECONDS).read()
    except (pyarrow.ArrowException, OSError) as error:
        raise ValueError(
            f"The Parquet file is damaged or cut short ({error}). Get a new copy."
        ) from error
    read = _with_index_apart(arrow, options)
    if isinstance(source, Path):
        note = (
            f"Read {counted(len(parts), 'Parquet file')}, in the order of their names."
        )
        return replace(read, notes=(note, *read.notes))
    return read


def _parts_in(folder: Path) -> Iterator[Path]:
    """Subfolders such as year=2024 hold the rows that have that value."""
    for path in folder.iterdir():
        if path.name.startswith((".", "_")):
            continue
        if path.is_dir() and "=" in path.name:
            yield from _parts_in(path)
        elif path.is_file() and path.suffix.lower() in _SUFFIXES:
            yield path


def _check_size(metadata: list[Any]) -> None:
    n_rows = sum(part.num_rows for part in metadata)
    check_shape(n_rows, max(part.num_columns for part in metadata))
    groups = (m.row_group(i) for m in metadata for i in range(m.num_row_groups))
    check_bytes(sum(group.total_byte_size for group in groups))
    if not n_rows:
        raise ValueError("The file has no rows.")


def _read_folder(folder: Path, parts: list[Any]) -> Any:
    pyarrow, datasets = require("pyarrow"), require("pyarrow.dataset")
    paths = [str(part) for part in parts]
    layout = {
        "format": datasets.ParquetFileFormat(**_MICROSECONDS),
        "partitioning": "hive",
        "partition_base_dir": str(folder),
    }
    found = datasets.dataset(paths, **layout)
    schemas = [fragment.physical_schema for fragment in found.get_fragments()]
    for part, schema in zip(parts, schemas, strict=True):
        # pandas saves an index of 0, 1, 2, ... in no column, and any other in one.
        differing = set(schema.names) ^ set(schemas[0].names)
        unshared = sorted(name for name in differing if not _is_unnamed_index(name))
        if unshared:
            raise ValueError(
                f"Only one of {quoted(parts[0].name)} and {quoted(part.name)} has "
                f"{quoted_list(unshared)}, so they are not parts of one table."
            )
    try:
        schema = pyarrow.unify_schemas(
            [found.schema, *schemas], promote_options="permissive"
        )
    except pyarrow.ArrowException as error:
        raise ValueError(f"The parts of the table differ in type: {error}.") from error
    whole = datasets.dataset(paths, schema, **layout).to_table()
    return whole.drop_columns(list(filter(_is_unnamed_index, whole.column_names)))


def _is_unnamed_index(name: str) -> bool:
    return name.startswith("__index_level_")


def _with_index_apart(arrow: Any, options: ReadOptions) -> FileTable:
    """An index that pandas saved names the rows, and is a column only on request."""
    saved = (arrow.schema.pandas_metadata or {}).get("index_columns", [])
    # The fields of a struct become columns, named as in "user.age".
    while any(map(require("pyarrow").types.is_struct, arrow.schema.types)):
        arrow = arrow.flatten()
    names = distinct_names(arrow.column_names)
    columns = [_column(*pair) for pair in zip(names, arrow.columns, strict=True)]
    levels = [column for column in columns if column.name in saved]
    columns = [column for column in columns if column.name not in saved]
    if not columns:
        raise ValueError("The file has no columns.")
    index = np.arange(1, len(arrow) + 1)
    if len(levels) == 1:
        index = levels[0].values
    elif levels:
        rows = zip(*(level.values.tolist() for level in levels), strict=True)
        index = np.fromiter(rows, object, len(arrow))
    for counter in (level for level in saved if isinstance(level, dict)):
        values = np.arange(counter["start"], counter["stop"], counter["step"])
        if counter["name"] is not None and len(values) == len(arrow):
            levels.append(Column(str(counter["name"]), values, typed=True))

    named = [level for level in levels if not _is_unnamed_index(level.name)]
    wanted = [
        level
        for level in named
        if options.names(level.name) and level.name not in (c.name for c in columns)
    ]
    notes = [
        f"The saved index {quoted(level.name)} is not used. A flag such as --keep, "
        "--target or --groups can name it."
        for level in named
        if not options.names(level.name)
    ]
    table = Table((*columns, *wanted), index)
    return FileTable(table, tuple(notes), default_target=columns[-1].name)


def _column(name: str, values: Any) -> Column:
    if hasattr(values.type, "storage_type"):  # Such as pandas' periods, which count.
        values = values.combine_chunks().storage
    column = as_column(values, name, lists=True)
    return replace(column, named=not name.isdigit(), typed=True)
