"""From a sample to its labelled graph, and to the neighbours of its rows."""

from ._measurement import Measurement as Measurement
from ._measurement import measure as measure
from ._measurement import measure_claim as measure_claim
from ._measurement import measure_statistic as measure_statistic
from ._neighbors import Neighbors as Neighbors
from ._neighbors import find_neighbors as find_neighbors
from ._neighbors import neighbor_disagreement as neighbor_disagreement
