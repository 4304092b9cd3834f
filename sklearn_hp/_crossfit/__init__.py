"""Learners fitted in folds, their blend, and graphs on their probabilities."""

from ._cross_fit import Candidate as Candidate
from ._cross_fit import blend_of as blend_of
from ._cross_fit import class_probabilities as class_probabilities
from ._cross_fit import cross_fit as cross_fit
from ._cross_fit import cross_predict as cross_predict
from ._cross_fit import learner_settings as learner_settings
from ._fold_graphs import N_MATCHINGS as N_MATCHINGS
from ._fold_graphs import graph_on_probabilities as graph_on_probabilities
from ._fold_graphs import matchings_with_room as matchings_with_room
from ._plan import FoldPlan as FoldPlan
from ._plan import check_room_for_graphs as check_room_for_graphs
from ._plan import plan_folds as plan_folds
from ._rows import as_given as as_given
from ._rows import check_learner_rows as check_learner_rows
from .learners import even_sample as even_sample
from .learners import seeded as seeded
