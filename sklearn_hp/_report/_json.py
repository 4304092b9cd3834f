"""The JSON form of the report's records."""

import json
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

# Raised only when a key changes its meaning. New keys leave it alone.
FORMAT_VERSION = 1
# Long lists of numbers, which nobody reads, are kept to one line.
_COMPACT_KEYS = ("outlook", "class_overlap", "sketch")

Record = TypeVar("Record")


def plain(value: Any) -> Any:
    """Turn records and tuples into dicts and lists, at every depth."""
    if is_dataclass(value):
        return {
            field.name: plain(getattr(value, field.name)) for field in fields(value)
        }
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return value


def dumps(content: Mapping[str, Any]) -> str:
    """Write strict JSON, in ASCII so that any terminal and any pipe carries it."""
    entries = []
    for key, value in content.items():
        indent = None if key in _COMPACT_KEYS else 2
        text = json.dumps(value, indent=indent, allow_nan=False)
        entries.append(f'  "{key}": ' + text.replace("\n", "\n  "))
    return "{\n" + ",\n".join(entries) + "\n}"


def loads(text: str | bytes, record_type: type[Record]) -> Record:
    """Read a record of any format version up to this release's."""
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise ValueError(
            f"The text is not JSON ({error}). Pass the content of a saved report, not "
            "its path."
        ) from error
    version = content.get("format_version") if isinstance(content, dict) else None
    if not isinstance(version, int) or version < 1:
        raise ValueError("The JSON is not a report: it has no valid format_version.")
    if version > FORMAT_VERSION:
        raise ValueError(
            f"The report has format_version {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade sklearn-hp."
        )
    record: Record = _build(record_type, content, "report")
    return record


def _build(kind: Any, value: Any, place: str) -> Any:
    """Rebuild a value of the annotated type `kind`, checking as it goes."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is UnionType:
        if type(value) in arguments:
            return value
        return _build(next(a for a in arguments if a is not NoneType), value, place)
    if is_dataclass(kind) and isinstance(value, dict):
        return _build_record(kind, value, place)
    if origin is dict and isinstance(value, dict):
        return {key: _build(arguments[1], item, place) for key, item in value.items()}
    if origin is tuple and isinstance(value, list):
        kinds = arguments[:1] * len(value) if arguments[-1] is ... else arguments
        if len(kinds) == len(value):
            return tuple(
                _build(*pair, place) for pair in zip(kinds, value, strict=True)
            )
    # Other programs write 1.0 as 1.
    if type(value) is kind or (kind is float and type(value) is int):
        return kind(value)
    raise ValueError(f"The report is damaged: {place} cannot be {value!r:.60}.")


def _build_record(kind: Any, content: dict[str, Any], place: str) -> Any:
    """Keys from later releases are ignored, and keys added since take their default."""
    hints = get_type_hints(kind)
    values = {}
    for field in fields(kind):
        name = field.name
        if name in content:
            values[name] = _build(hints[name], content[name], f"{place}.{name}")
        elif field.default is MISSING:
            raise ValueError(f"The report is damaged: {place} lacks {name!r}.")
    return kind(**values)
