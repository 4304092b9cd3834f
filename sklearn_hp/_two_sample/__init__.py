"""Did the data change? The graph tests, and the comparison of two tables."""

from ._column_changes import ColumnChange as ColumnChange
from ._drift import BLOCK_SIZE as BLOCK_SIZE
from ._drift import SampleComparison as SampleComparison
from ._drift import compare_pooled as compare_pooled
from ._drift import compare_samples as compare_samples
from ._drift import diagnose_pooled as diagnose_pooled
from ._drift import verdict_of as verdict_of
from ._hypothesis import GraphTestResult as GraphTestResult
from ._hypothesis import k_sample_test as k_sample_test
from ._hypothesis import two_sample_test as two_sample_test
