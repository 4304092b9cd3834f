"""Public data sets, as they are published, give sensible reports."""

import random

import pytest


@pytest.mark.parametrize(
    ("name", "target", "n_samples", "n_classes", "n_used", "codes"),
    [
        ("breast-cancer-wisconsin.data", None, 699, 2, 9, {"id_column"}),
        # Its rows are in order of the angle from which each object was sounded.
        ("sonar.csv", None, 208, 2, 60, {"assumed_independent"}),
        ("pima-indians-diabetes.csv", None, 768, 2, 8, set()),
        ("hypothyroid.data", "1", 3163, 2, 25, {"duplicate_rows"}),
        (
            "glass.data",
            None,
            214,
            6,
            9,
            {"id_column", "rare_class", "assumed_independent"},
        ),
        ("ecoli.data", None, 336, 8, 7, {"id_column", "rare_class"}),
        ("penguins.csv", "species", 344, 3, 7, set()),
        ("penguins_raw.csv", "species", 344, 3, 14, {"constant_column"}),
        ("winequality-red.csv", None, 1599, 6, 11, {"duplicate_rows"}),
        ("vote.arff", None, 435, 2, 16, set()),
        ("letter.arff", None, 20_000, 26, 16, set()),
        ("adult-train.csv", None, 32_561, 2, 14, set()),
    ],
)
@pytest.mark.slow
def test_file_is_understood(
    run, data_dir, name, target, n_samples, n_classes, n_used, codes
):
    flags = ["--max-samples", "2000", *(["--target", target] if target else [])]
    content = run("assess", data_dir / name, "--quick", "--json", *flags).json
    assert (content["n_samples"], len(content["classes"])) == (n_samples, n_classes)
    assert sum(column["used"] for column in content["columns"]) == n_used
    assert {finding["code"] for finding in content["findings"]} == codes
    assert content["graph"]["pvalue"] < 0.01


@pytest.mark.parametrize(
    ("name", "statistic"), [("sonar.csv", 17), ("pima-indians-diabetes.csv", 114)]
)
def test_cross_edges_are_the_known_counts(run, data_dir, name, statistic):
    content = run("assess", data_dir / name, "--quick", "--json").json
    assert content["graph"]["statistic"] == statistic


@pytest.mark.slow
def test_mammography_gives_the_same_figures_in_any_order(run, data_dir, save):
    lines = (data_dir / "mammography.csv").read_text().splitlines()
    shuffled = random.Random(0).sample(lines, len(lines))
    first, second = (
        run("assess", save("\n".join(order)), "--quick", "--json").json
        for order in (lines, shuffled)
    )
    for key in ("graph", "classes", "confused_classes", "findings"):
        assert first[key] == second[key]
