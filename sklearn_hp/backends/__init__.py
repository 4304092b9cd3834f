"""The graphs that the estimators can count on, and the contract for adding one."""

from .._graphs import Points
from ._base import GraphBackend
from ._builtin import FRBackend, KNNBackend, OWMBackend

__all__ = ["FRBackend", "GraphBackend", "KNNBackend", "OWMBackend", "Points"]
