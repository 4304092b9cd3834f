"""Loads the compiled solver, and checks that it was built from this source.

The binary is a top-level module. Inside the package, it would be hidden by the source
folder whenever Python is started in a checkout.
"""

_INTERFACE = 1
_REMEDY = "Reinstall sklearn-hp; in a checkout, run `pip install .`"

try:
    import _sklearn_hp_core as core
except ImportError as error:
    raise ImportError(
        f"The compiled part of sklearn_hp could not be loaded ({error}). {_REMEDY}"
    ) from error

if core.INTERFACE != _INTERFACE:
    raise ImportError(
        f"The compiled part of sklearn_hp, {core.__file__}, was built from another "
        f"version of the source. {_REMEDY}"
    )

__all__ = ["core"]
