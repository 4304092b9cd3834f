"""Every model that the package fits."""

from ._blend import Blend as Blend
from ._blend import blend as blend
from ._blend import blend_weights as blend_weights
from ._calibration import calibrated_in_folds as calibrated_in_folds
from ._candidates import CLASS_PRIOR as CLASS_PRIOR
from ._candidates import Family as Family
from ._candidates import TrainingSize as TrainingSize
from ._candidates import default_families as default_families
from ._candidates import is_plain as is_plain
from ._candidates import user_families as user_families
from ._kernel_probe import kernel_losses as kernel_losses
from ._seeding import seeded as seeded
from ._settings import learner_settings as learner_settings
from ._steps import even_sample as even_sample
from ._wrappers import BalancedVotes as BalancedVotes
from ._wrappers import DefaultLearner as DefaultLearner
