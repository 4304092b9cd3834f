"""The report on a table: its checks, its details, and its text, HTML and JSON."""

from ._analysis import GRAPH_STEP as GRAPH_STEP
from ._analysis import analyse as analyse
from ._analysis import n_steps_of_analysis as n_steps_of_analysis
from ._assess import assess as assess
from ._report import DifficultyReport as DifficultyReport
from ._saving import write_whole as write_whole
from ._two_tables import report_on_two_tables as report_on_two_tables
