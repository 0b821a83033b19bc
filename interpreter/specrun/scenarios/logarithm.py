"""A natural logarithm in plain arithmetic, within one bit of the exact one.

A call to the C library's would keep the compiler from working on several lanes at once.
"""

from __future__ import annotations

import math

import numpy as np

# ln 2 in two parts, the first short enough to be multiplied by any exponent exactly.
_LN2_HIGH = math.floor(math.log(2) * 2**32) / 2**32
_LN2_LOW = 1.9082149292705877e-10
_HALF_ROOT_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_SMALLEST_NORMAL = 2.0**-1022


def log(x: float) -> float:
    """With x = 2^k (1 + f) and s = f / (2 + f), ln(1 + f) is 2 (s + s^3/3 + s^5/5 + ...)."""
    is_tiny = x < _SMALLEST_NORMAL
    bits = np.float64(x * (2.0**64 if is_tiny else 1.0)).view(np.int64)
    exponent = (bits - _HALF_ROOT_BITS) >> 52  # so that 1 + f is between the roots of 1/2 and 2
    f = np.int64(bits - (exponent << 52)).view(np.float64) - 1.0
    k = np.int32(exponent) - (64.0 if is_tiny else 0.0)
    s = f / (2.0 + f)
    z = s * s
    w = z * z
    odd = 2 / 3 + w * (2 / 7 + w * (2 / 11 + w * (2 / 15 + w * (2 / 19))))
    even = 2 / 5 + w * (2 / 9 + w * (2 / 13 + w * (2 / 17 + w * (2 / 21))))
    # 2s is f - f^2/2 + s f^2/2, which leaves the rounding errors in the small terms.
    half_square = 0.5 * f * f
    small = s * (half_square + (z * odd + w * even)) + k * _LN2_LOW
    result: float = k * _LN2_HIGH + (f - (half_square - small))
    return result if (x > 0.0) & (x < math.inf) else math.nan
