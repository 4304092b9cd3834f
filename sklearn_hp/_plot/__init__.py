"""The displays. matplotlib is imported only when one is drawn."""

from ._canvas import MAX_NAME_LENGTH as MAX_NAME_LENGTH
from ._comparison import ComparisonDisplay as ComparisonDisplay
from ._curve import BoundCurveDisplay as BoundCurveDisplay
from ._drift import SampleComparisonDisplay as SampleComparisonDisplay
from ._graph import GraphDisplay as GraphDisplay
from ._headroom import HeadroomDisplay as HeadroomDisplay
from ._outlook import draw_outlook as draw_outlook
from ._overlap import ClassOverlapDisplay as ClassOverlapDisplay
from ._screening import ScreeningDisplay as ScreeningDisplay
