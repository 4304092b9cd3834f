"""What is wrong with the rows or the columns of a sample, as findings."""

from ._copies import find_copies as find_copies
from ._diagnosis import diagnose as diagnose
from ._diagnosis import warn_of as warn_of
from ._leaks import dominant_column_findings as dominant_column_findings
from ._leaks import find_leaks as find_leaks
from ._leaks import leak_findings as leak_findings
from ._nearest import nearest_rows as nearest_rows
from ._small_classes import check_each_fold_scores as check_each_fold_scores
from ._small_classes import check_room_for_graphs as check_room_for_graphs
from ._small_classes import rare_class_findings as rare_class_findings
