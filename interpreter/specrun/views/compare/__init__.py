"""Where a run parts from published levels, from a user's sheet, or from another run."""

from specrun.views.compare.opening import compare
from specrun.views.compare.precision import Tolerance
from specrun.views.compare.wording import Comparison

__all__ = ["Comparison", "Tolerance", "compare"]
