"""Small problems whose reports several test files share."""

import numpy as np
import pandas as pd
import pytest

from sklearn_hp import assess


@pytest.fixture
def problem():
    """Four measurements of 120 rows in three overlapping classes."""
    rng = np.random.default_rng(0)
    codes = np.arange(120) % 3
    X = pd.DataFrame(rng.normal(size=(120, 4)) + codes[:, None], columns=list("abcd"))
    return X, pd.Series(np.array(["ant", "bee", "fly"])[codes], name="insect")


@pytest.fixture
def findings():
    """Assess a table, and give its findings by code."""

    def find(X, y, **options):
        report = assess(X, y, **{"quick": True, **options})
        return {finding.code: finding for finding in report.findings}

    return find
