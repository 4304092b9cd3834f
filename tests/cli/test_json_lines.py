"""JSON Lines, whose records may be nested or differ in their fields."""

import json

import pytest

from tests.cli.files import as_json_lines, cells_in, rows_of, values_in


def test_nested_and_absent_json_fields(save):
    path = save('{"user": {"age": 3}, "ok": true}\n\n{"ok": false, "n": 1.125}\n')
    assert values_in(path) == {
        "user.age": [3, None],
        "ok": ["True", "False"],
        "n": [None, 1.125],
    }


def test_numbers_that_json_holds_as_text_are_numbers(save):
    columns = {"x": ["1.5", "2.25", "7"], "y": list("aba")}
    assert values_in(save(as_json_lines(columns)))["x"] == [1.5, 2.25, 7]


@pytest.mark.parametrize(
    "odd",
    [
        {"b": 1, "y": 0},
        {"a": 1, "y": 0},
        {"a": 1, "b": 1},
        {"y": 0, "b": 1, "a": 1},
        {"a": 1, "b": 1, "y": 0, "remark": "late"},
    ],
)
@pytest.mark.parametrize("position", [0, 5])
def test_one_json_record_does_not_decide_the_default_target(save, odd, position):
    records = [{"a": i, "b": -i, "y": i % 2} for i in range(5)]
    records.insert(position, odd)
    names = list(cells_in(save("\n".join(map(json.dumps, records)))))
    assert (names[:2], names[-1]) == (["a", "b"], "y")


def test_json_arrays_may_begin_with_their_names(save):
    columns = {
        "x": [1.5, None, 3, 4],
        "z": ["a,b", "[c]", "d", "d"],
        "y": [0, 1] * 2,
    }
    lines = map(json.dumps, [list(columns), *rows_of(columns)])
    assert cells_in(save("\n".join(lines))) == columns
