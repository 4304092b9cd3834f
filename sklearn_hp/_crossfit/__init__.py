"""Learners fitted in folds, their blend, and graphs on their probabilities."""

from ._cross_fit import Candidate as Candidate
from ._cross_fit import OutOfFold as OutOfFold
from ._cross_fit import cross_fit as cross_fit
from ._own_model import OwnModel as OwnModel
from ._own_model import predict_own_model as predict_own_model
from ._pipelines import Step as Step
from ._pipelines import features_seen as features_seen
from ._pipelines import final_step as final_step
from ._pipelines import fit_step as fit_step
from ._pipelines import is_sampler as is_sampler
from ._pipelines import preprocessing_steps as preprocessing_steps
from ._pipelines import steps_of as steps_of
from ._pipelines import transform_held_out as transform_held_out
from ._rows import LearnerRows as LearnerRows
from ._rows import as_given as as_given
from ._rows import check_learner_rows as check_learner_rows
from .learners import even_sample as even_sample
from .learners import kernel_losses as kernel_losses
from .learners import learner_settings as learner_settings
from .learners import seeded as seeded
