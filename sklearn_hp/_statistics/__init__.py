"""Pure functions of edges and labels: counts, bounds, intervals and null laws."""

from ._bounds import Estimate as Estimate
from ._bounds import bounds_from_divergence as bounds_from_divergence
from ._counts import class_overlap as class_overlap
from ._counts import class_shares as class_shares
from ._counts import count_cross_edges as count_cross_edges
from ._counts import cross_edges_on_a_line as cross_edges_on_a_line
from ._counts import discount_forced_edges as discount_forced_edges
from ._counts import sample_difficulty as sample_difficulty
from ._crossmatch import crossmatch_null as crossmatch_null
from ._graph import LabelledGraph as LabelledGraph
from ._graph import combine_codes as combine_codes
from ._graph import in_order_of_appearance as in_order_of_appearance
from ._graph import pool_graphs as pool_graphs
from ._intervals import bayes_error_interval as bayes_error_interval
from ._intervals import check_confidence_level as check_confidence_level
from ._intervals import divergence_interval as divergence_interval
from ._intervals import wilson_interval as wilson_interval
from ._kernel import HeldOutRows as HeldOutRows
from ._kernel import kernel_losses as kernel_losses
from ._losses import ClassWeights as ClassWeights
from ._paired import FoldEdges as FoldEdges
from ._paired import paired_margin as paired_margin
from ._pvalue import check_test_options as check_test_options
from ._pvalue import graph_pvalue as graph_pvalue
