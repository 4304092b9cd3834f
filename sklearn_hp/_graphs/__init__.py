"""Point sets and their exact graphs. Nothing here sees a label."""

from ._duration import expected_seconds as expected_seconds
from ._exact import minimum_matchings as minimum_matchings
from ._exact import minimum_spanning_trees as minimum_spanning_trees
from ._exact import nearest_neighbor_edges as nearest_neighbor_edges
from ._exact import nearest_neighbors as nearest_neighbors
from ._features import check_distance_matrix as check_distance_matrix
from ._features import check_features as check_features
from ._features import column_names as column_names
from ._metrics import Metric as Metric
from ._metrics import resolve_metric as resolve_metric
from ._points import Points as Points
from ._ranks import lexicographic_order as lexicographic_order
from ._reference import networkx_matchings as networkx_matchings
