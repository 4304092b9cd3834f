"""A report as text, as a page and as JSON."""

import base64
import json
import os
import pickle
import re
import unicodedata
from dataclasses import FrozenInstanceError
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from sklearn_hp import DifficultyReport, assess

MARKUP = "<script>alert(1)</script>"
ESCAPE = "\x1b[31m\u202e"
MATH = r"$\oops{$ 猫"


@pytest.fixture(scope="module")
def report():
    """A report in which every text of the user's is awkward."""
    rng = np.random.default_rng(0)
    codes = np.arange(60) % 3
    X = pd.DataFrame(
        {
            MARKUP: rng.normal(codes),
            ESCAPE: [MARKUP, *rng.normal(size=59)],
            '"&': 1,
            "unit": [f"{value}<i>\x07" for value in rng.integers(20, size=60)],
        },
        index=[f"<b>{i}\n" for i in range(60)],
    )
    y = pd.Series(np.array([MARKUP, ESCAPE, MATH])[codes], name="</title><i>")
    return assess(X, y, quick=True)


@pytest.fixture(scope="module")
def page(report):
    return report.to_html()


@pytest.fixture
def saved():
    """What the first release wrote. This file must never be changed."""
    return (Path(__file__).parent / "format_1.json").read_text()


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_first_format_still_opens_and_renders(saved):
    report = DifficultyReport.from_json(saved)
    content = report.to_dict()
    for key, value in json.loads(saved).items():
        if key != "format_version":
            assert_contains(content[key], value)
    assert "[rare_class]" in str(report)
    assert "rare_class" in report.to_html(plots=False)


def assert_contains(new, old):
    """Later releases may add keys, but must keep every old one."""
    if isinstance(old, dict):
        for key in old:
            assert_contains(new[key], old[key])
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_contains(*pair)
    else:
        assert new == old


def test_text_leads_with_the_answer_beside_baseline_and_model(saved):
    content = json.loads(saved)
    fit = content["cross_fit"]
    head = " ".join(str(DifficultyReport.from_json(saved)).split()).split("Graph")[0]
    assert f"A model reached an error of {fit['cv_error']:.1%}." in head
    assert f"Baseline error {content['baseline_error']:.1%}" in head
    assert f"Best error {fit['cv_error']:.1%}" in head


def test_json_and_pickle_round_trip(report, page):
    assert json.loads(report.to_json()) == report.to_dict()
    for copy in (
        DifficultyReport.from_json(report.to_json()),
        pickle.loads(pickle.dumps(report)),
    ):
        assert copy == report
    assert copy.to_html() == page


def test_report_is_read_only(report):
    with pytest.raises(FrozenInstanceError):
        report.baseline_error = 0


def test_unknown_keys_are_ignored_and_optional_ones_default(saved):
    content = json.loads(saved)
    content["graph"]["added_later"] = 1
    del content["notes"]
    assert DifficultyReport.from_json(json.dumps(content)).notes == ()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 99}, "format_version 99.*Upgrade"),
        ({"format_version": None}, "not a report"),
        ({"graph": {}}, "report.graph lacks 'backend'"),
        ({"n_samples": "many"}, "report.n_samples cannot be 'many'"),
    ],
)
def test_foreign_json_is_refused(saved, change, cause):
    with pytest.raises(ValueError, match=cause):
        DifficultyReport.from_json(json.dumps(json.loads(saved) | change))


def test_users_text_cannot_act_on_a_terminal(report):
    for text in (str(report), report.to_json()):
        assert not {c for c in text if unicodedata.category(c)[0] == "C"} - {"\n"}
    assert r"\x1b[31m\u202e" in str(report)


def test_users_text_stays_text_in_html(report, page):
    for html in (page, report._repr_html_()):
        parsed = Page(html)
        assert not parsed.tags & {"script", "b", "i"}
        assert MARKUP in parsed.text
        assert "\x1b" not in html


def test_page_holds_its_plots_with_labels_as_plain_text(page):
    links = Page(page).links
    assert len(links) == 2
    assert not re.search(r"https?://|url\(|@import", page)
    for link in links:
        prefix, data = link.split(",")
        assert prefix == "data:image/svg+xml;base64"
        texts = list(ElementTree.fromstring(base64.b64decode(data)).itertext())
        assert any(MATH in text for text in texts)


def test_save_writes_the_format_of_the_suffix(report, tmp_path):
    report.save(tmp_path / "report.json")
    report.save(tmp_path / "report.TXT")
    assert DifficultyReport.from_json((tmp_path / "report.json").read_bytes()) == report
    assert (tmp_path / "report.TXT").read_text(encoding="utf-8") == f"{report}\n"
    with pytest.raises(ValueError, match=r"\.html, \.json or \.txt"):
        report.save(tmp_path / "report.pdf")


def test_failed_save_leaves_the_old_file_and_nothing_else(
    report, tmp_path, monkeypatch
):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "report.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match=r"No space.*report\.json"):
        report.save(path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"
