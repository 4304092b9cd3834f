"""A checked sample and its target, the options, the order of rows, draws and folds."""

from ._draws import block_limit as block_limit
from ._draws import deal_blocks as deal_blocks
from ._draws import plan_draws as plan_draws
from ._folds import Fold as Fold
from ._folds import check_each_fold_scores as check_each_fold_scores
from ._folds import count_held_out as count_held_out
from ._folds import make_folds as make_folds
from ._options import BACKENDS as BACKENDS
from ._options import GraphOptions as GraphOptions
from ._options import check_options as check_options
from ._options import options_of as options_of
from ._options import resolve_backend as resolve_backend
from ._ordering import RowOrder as RowOrder
from ._ordering import order_raw_rows as order_raw_rows
from ._ordering import order_rows as order_rows
from ._ordering import rows_to_test as rows_to_test
from ._sample import Sample as Sample
from ._sample import as_numbers as as_numbers
from ._sample import check_raw_sample as check_raw_sample
from ._sample import check_sample as check_sample
from ._sample import encode_column as encode_column
from ._sample import learner_targets as learner_targets
from ._sample import numbers_in as numbers_in
from ._sample import take_rows as take_rows
from ._time_blocks import time_blocks as time_blocks
