"""What is wrong with the rows or the columns of a sample, as findings."""

from ._diagnosis import Diagnosis as Diagnosis
from ._diagnosis import diagnose as diagnose
from ._diagnosis import is_series_in_order as is_series_in_order
from ._diagnosis import warn_of as warn_of
from ._hubs import hub_findings as hub_findings
from ._leaks import dominant_column_findings as dominant_column_findings
from ._leaks import find_leaks as find_leaks
from ._leaks import leak_findings as leak_findings
from ._nearest import nearest_rows as nearest_rows
from ._of_tables import MARKS_SUBJECTS as MARKS_SUBJECTS
from ._of_tables import acted_on as acted_on
from ._of_tables import diagnose_table as diagnose_table
from ._small_classes import check_each_fold_scores as check_each_fold_scores
from ._small_classes import check_room_for_graphs as check_room_for_graphs
from ._small_classes import rare_class_findings as rare_class_findings
