"""What is wrong with the rows or the columns of a sample, as findings."""

from ._copies import count_copies as count_copies
from ._copies import group_copies as group_copies
from ._copies import warn_of_copies as warn_of_copies
from ._copies import warn_of_interpolation as warn_of_interpolation
from ._dependence import flatters_folds as flatters_folds
from ._dependence import flatters_graph as flatters_graph
from ._dependence import order_flatters as order_flatters
from ._dependence import warn_of_dependence as warn_of_dependence
