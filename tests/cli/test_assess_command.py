"""``sklearn-hp assess``, from its arguments to what it prints and writes."""

import gzip
import io
import os
import re
import subprocess
import sys
import time

import pandas as pd
import pytest

from sklearn_hp import DifficultyReport, _progress, assess
from sklearn_hp._cli import _assess


@pytest.fixture
def path(frame, save):
    return save(frame.to_csv(index=False))


def test_json_stands_alone_and_matches_the_function(run, frame, path):
    outcome = run("assess", path, "--json")
    report = DifficultyReport.from_json(outcome.out)
    expected = assess(frame, "kind")
    assert outcome.err == ""
    assert (report.graph, report.cross_fit) == (expected.graph, expected.cross_fit)
    assert outcome.json["classes"] == {"ant": 24, "bee": 24}
    assert outcome.json["format_version"] == 1
    assert [row.index for row in report.hardest_rows] == [
        row.index + 2 for row in expected.hardest_rows
    ]


def test_options_reach_the_function(run, frame, path):
    content = run(
        *("assess", path, "--json", "--quick", "--target", "town", "--drop", "2"),
        *("--drop", "KIND", "--categorical", "mass", "--groups", "seen", "--seed", "3"),
        *("--backend", "FR", "--max-samples", "30", "--jobs", "1", "--no-scale"),
    ).json
    expected = assess(
        frame,
        "town",
        drop=["ratio", "kind"],
        categorical="mass",
        groups="seen",
        backend="fr",
        max_samples=30,
        random_state=3,
        scale=False,
        quick=True,
    ).to_dict()
    for key in ("graph", "columns", "classes", "groups"):
        assert content[key] == expected[key]
    assert content["cross_fit"] is None


def test_report_names_the_default_target(run, path):
    assert "The target is 'kind', the last column" in run("assess", path, "--quick").out


@pytest.mark.parametrize("spelling", ["Home Town", " home town ", "HOME_TOWN", "4"])
def test_column_is_found_by_any_plain_spelling(run, frame, save, spelling):
    path = save(frame.rename(columns={"town": " Home Town"}).to_csv(index=False))
    content = run("assess", path, "--quick", "--json", "--target", spelling).json
    assert content["target"] == "Home Town"


@pytest.mark.parametrize("other", ["Kind", "kind"])
def test_name_of_two_columns_is_not_guessed(run, frame, save, other):
    path = save(frame.rename(columns={"town": other}).to_csv(index=False))
    assert "could be" in run("assess", path, "--target", "KIND").error


def test_missing_labels_flag_decides_what_na_is(run, frame, save):
    path = save(frame.assign(kind=["NA", "NA", *frame.kind[2:]]).to_csv(index=False))
    command = ("assess", path, "--quick", "--json")
    (finding,) = run(*command).json["findings"]
    assert "'NA' in 2" in finding["message"]
    assert "--missing-labels" in finding["advice"]
    assert run(*command, "--missing-labels").json["classes"]["NA"] == 2


def test_page_is_written_beside_the_printed_report(run, path, tmp_path):
    page = tmp_path / "page.html"
    content = run("assess", path, "--quick", "--json", "--html", page).json
    assert f"at most about {content['upper_bound']:.1%}" in page.read_text(
        encoding="utf-8"
    )


@pytest.mark.parametrize("link", [None, os.link, os.symlink])
def test_page_never_overwrites_the_input(run, path, tmp_path, link):
    if link is os.symlink and sys.platform == "win32":
        pytest.skip("Windows lets only some users make symbolic links")
    output = path
    if link:
        link(path, output := tmp_path / "page.html")
    assert "would overwrite the input" in run("assess", path, "--html", output).error
    assert len(pd.read_csv(path)) == 48


def test_page_never_overwrites_redirected_input(run, path, monkeypatch):
    with open(path) as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        assert "would overwrite" in run("assess", "-", "--html", path).error


def test_page_that_has_no_folder_is_refused_before_the_work(run, tmp_path):
    error = run("assess", "unread.csv", "--html", tmp_path / "no" / "page.html").error
    assert "does not exist" in error


@pytest.mark.parametrize(
    ("failure", "status", "message"),
    [(KeyboardInterrupt, 130, "Interrupted"), (MemoryError, 1, "--max-samples")],
)
def test_stopped_run_leaves_one_line_and_no_page(
    run, path, tmp_path, monkeypatch, failure, status, message
):
    def fail(*arguments, **options):
        raise failure

    monkeypatch.setattr(_assess, "analyse", fail)
    outcome = run("assess", path, "--html", tmp_path / "page.html")
    assert outcome.status == status
    assert message in outcome.error
    assert not (tmp_path / "page.html").exists()


@pytest.mark.slow
def test_process_reads_compressed_standard_input_and_prints_to_an_ascii_pipe(frame):
    done = subprocess.run(
        [sys.executable, "-m", "sklearn_hp", "assess", "-", "--quick", "--target", "4"],
        input=gzip.compress(frame.to_csv(index=False).encode()),
        capture_output=True,
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
        check=True,
    )
    assert done.stderr == b""
    assert b"standard input: 48 rows" in done.stdout
    assert rb"Z\xfcrich" in done.stdout


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_progress_bar_shows_the_running_step_on_a_terminal(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(_progress, "_DELAY_SECONDS", 0)
    with _progress.progress(2):
        _progress.begin("reading")
        _progress.begin("fitting")
        for _ in range(1000):
            if "fitting" not in terminal.getvalue():
                time.sleep(0.01)
    assert re.search(r"\|#{10} {10}\| \d:\d\d fitting", terminal.getvalue())
