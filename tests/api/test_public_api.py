"""Everything public is kept for good, so a line of the pinned list never changes."""

import argparse
import contextlib
import dataclasses
import inspect
import io
import json
from pathlib import Path

import pytest
from sklearn.datasets import load_iris
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline

import sklearn_hp
from sklearn_hp import backends, exceptions
from sklearn_hp._cli import main
from sklearn_hp._cli._arguments import build_parser

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (sklearn_hp, backends, exceptions)
    for name in module.__all__
}


def is_ours(member):
    return getattr(member, "__module__", "").startswith("sklearn_hp")


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare))


def members(kind):
    for name, member in inspect.getmembers(kind):
        if not name.startswith("_") and is_ours(getattr(member, "fget", member)):
            yield name, member


def python_api():
    for path, item in PUBLIC.items():
        if dataclasses.is_dataclass(item):
            # Results are made by the package, and may gain fields.
            names = (field.name for field in dataclasses.fields(item))
            yield from (f"{path}.{name}" for name in names if name[0] != "_")
        elif inspect.ismodule(item):
            yield path
        elif inspect.isclass(item) and issubclass(item, Exception):
            yield f"{path}: {item.__base__.__name__}"
        else:
            yield path + signature(item)
        for name, member in members(item) if inspect.isclass(item) else ():
            yield f"{path}.{name}" + (signature(member) if callable(member) else "")


def fitted_attributes():
    for estimator in (
        sklearn_hp.HPDivergenceEstimator(),
        sklearn_hp.BayesErrorBound(),
        sklearn_hp.BayesErrorBoundCV(GaussianNB()),
        sklearn_hp.DifficultyCheck(),
        sklearn_hp.TableEncoder(),
        sklearn_hp.ScreenedSearchCV(make_pipeline(GaussianNB()), {}),
    ):
        for name in vars(estimator.fit(*load_iris(return_X_y=True))):
            if name.endswith("_") and not name.startswith("_"):
                yield f"sklearn_hp.{type(estimator).__name__}.{name}"


def flags():
    actions = build_parser()._actions
    (commands,) = (a for a in actions if isinstance(a, argparse._SubParsersAction))
    for command, parser in commands.choices.items():
        for action in parser._actions:
            for flag in action.option_strings or [action.metavar]:
                yield f"sklearn-hp {command} {flag}"


def keys(content, path):
    if isinstance(content, list):
        for item in content:
            yield from keys(item, path)
    elif isinstance(content, dict) and not path.endswith(".classes"):
        for key, value in content.items():
            yield f"{path}.{key}"
            yield from keys(value, f"{path}.{key}")


def json_keys(folder):
    path = folder / "iris.csv"
    frame = load_iris(as_frame=True).frame
    frame.loc[0, "target"] = 2  # So that a row is suspect.
    frame.to_csv(path, index_label="id")
    frame[:75].to_csv(half := folder / "half.csv", index_label="id")
    for command in (["assess", path], ["test", path, half]):
        with contextlib.redirect_stdout(io.StringIO()) as output:
            assert main([*map(str, command), "--json"]) == 0
        yield from keys(json.loads(output.getvalue()), f"JSON of {command[0]}: ")


def current_api(folder):
    lines = {*python_api(), *fitted_attributes(), *flags(), *json_keys(folder)}
    return sorted(lines)


def test_names_signatures_flags_and_json_keys_are_the_pinned_ones(tmp_path):
    pinned = Path(__file__).with_name("public_api.txt").read_text().splitlines()
    assert current_api(tmp_path) == pinned


@pytest.mark.parametrize("path", [p for p, item in PUBLIC.items() if callable(item)])
def test_a_public_name_has_an_example_and_describes_its_parameters(path):
    item = PUBLIC[path]
    assert ">>> " in item.__doc__
    is_result = dataclasses.is_dataclass(item)
    if not (is_result or (inspect.isclass(item) and issubclass(item, Exception))):
        for name in inspect.signature(item).parameters:
            assert name in item.__doc__
