"""XNDX5E as people write it today, without the secret inputs. Each gives the same levels."""

import math

import numba
import numpy as np
import pandas as pd

SEED = 0.175**2 / 252


def excess_returns(prepared):
    """The daily excess returns from the base date, the first of which is not used."""
    close, rate, elapsed = (
        np.array(v[prepared.base :], dtype=float)
        for v in (prepared.close, prepared.rate, prepared.elapsed)
    )
    return np.append(0, close[1:] / close[:-1] - 1 - rate[:-1] / 360 * elapsed[1:])


def with_pandas(returns, target=0.05, cap=1.5):
    names = ["fast", "slow", "leverage", "level", "variance", "vaf", "final"]
    frame = pd.DataFrame(np.nan, range(len(returns)), names).assign(gain=returns)
    fast, slow, leverage, level, variance, vaf, final, gain = range(8)
    at = frame.iloc
    for t in range(len(frame)):
        square = math.log(1 + at[t, gain]) ** 2
        at[t, fast] = 0.93 * at[t - 1, fast] + 0.07 * square if t else SEED
        at[t, slow] = 0.97 * at[t - 1, slow] + 0.03 * square if t else SEED
        at[t, leverage] = min(cap, target / math.sqrt(252 * max(at[t, fast], at[t, slow])))
        if t < 2:
            at[t, level], at[t, variance] = 1000, target**2 / 252
        else:
            at[t, level] = at[t - 1, level] * (1 + at[t, gain] * at[t - 2, final])
            at[t, variance] = (
                0.97 * at[t - 1, variance] + 0.03 * math.log(at[t, level] / at[t - 1, level]) ** 2
            )
        at[t, vaf] = min(1.5, target / math.sqrt(252 * at[t, variance]))
        wanted = min(cap, at[t, leverage] * at[t, vaf])
        at[t, final] = (
            min(max(wanted, at[t - 1, final] - 0.15), at[t - 1, final] + 0.15) if t else wanted
        )
    return at[-1, level]


_CELLS = {
    "square": "lambda t: math.log(1 + gain[t]) ** 2",
    "ewma": "lambda d, t: d * ewma(d, t - 1) + (1 - d) * square(t) if t else seed",
    "leverage": "lambda t: min(cap, target / math.sqrt(252 * max(ewma(0.93, t), ewma(0.97, t))))",
    "level": "lambda t: level(t - 1) * (1 + gain[t] * final(t - 2)) if t > 1 else 1000",
    "variance": "lambda t: 0.97 * variance(t - 1) + 0.03 * math.log(level(t) / level(t - 1)) ** 2 if t > 1 else target ** 2 / 252",
    "vaf": "lambda t: min(1.5, target / math.sqrt(252 * variance(t)))",
    "wanted": "lambda t: min(cap, leverage(t) * vaf(t))",
    "final": "lambda t: min(max(wanted(t), final(t - 1) - 0.15), final(t - 1) + 0.15) if t else wanted(t)",
}


def with_modelx(returns):
    """Gives the function to time, so that building the model is left out."""
    import modelx

    space = modelx.new_model().new_space()
    space.math, space.gain, space.seed, space.target, space.cap = (
        math,
        returns.tolist(),
        SEED,
        0.05,
        1.5,
    )
    for name, formula in _CELLS.items():
        space.new_cells(name, formula)

    def calculate():
        space.clear_all()
        for t in range(len(returns)):
            space.final(t)
        return space.level(len(returns) - 1)

    return calculate


def _volatilities(returns):
    fast = slow = SEED
    volatility = np.empty(len(returns))
    for t, square in enumerate((np.log(1 + returns) ** 2).tolist()):
        if t:
            fast, slow = 0.93 * fast + 0.07 * square, 0.97 * slow + 0.03 * square
        volatility[t] = math.sqrt(252 * max(fast, slow))
    return volatility


def with_numpy(returns, target, cap):
    """Variants along the array. Gives the last level, and the sums that the other figures come from."""
    level, variance = np.full(len(target), 1000.0), target**2 / 252
    total, squares, lowest, peak = (
        np.zeros(len(target)),
        np.zeros(len(target)),
        np.ones(len(target)),
        level.copy(),
    )
    older = held = None
    for t, volatility in enumerate(_volatilities(returns)):
        if t > 1:
            change = returns[t] * older
            level = level * (1 + change)
            variance = 0.97 * variance + 0.03 * np.log(1 + change) ** 2
            total += change
            squares += change * change
            np.maximum(peak, level, out=peak)
            np.minimum(lowest, level / peak, out=lowest)
        wanted = np.minimum(
            cap,
            np.minimum(cap, target / volatility)
            * np.minimum(1.5, target / np.sqrt(252 * variance)),
        )
        older, held = held, np.clip(wanted, held - 0.15, held + 0.15) if t else wanted
    return level, total, squares, lowest


@numba.njit(parallel=True, error_model="numpy")
def _numba_loop(returns, volatility, target, cap):
    count, block = len(target), 256
    level, variance = np.full(count, 1000.0), target**2 / 252
    total, squares, lowest, peak = np.zeros(count), np.zeros(count), np.ones(count), level.copy()
    older, held = np.zeros(count), np.zeros(count)
    for start in numba.prange((count + block - 1) // block):
        for t in range(len(returns)):
            for j in range(start * block, min(count, (start + 1) * block)):
                if t > 1:
                    change = returns[t] * older[j]
                    level[j] *= 1 + change
                    variance[j] = 0.97 * variance[j] + 0.03 * math.log(1 + change) ** 2
                    total[j] += change
                    squares[j] += change * change
                    peak[j] = max(peak[j], level[j])
                    lowest[j] = min(lowest[j], level[j] / peak[j])
                vaf = min(1.5, target[j] / math.sqrt(252 * variance[j]))
                wanted = min(cap[j], min(cap[j], target[j] / volatility[t]) * vaf)
                older[j] = held[j]
                held[j] = min(max(wanted, held[j] - 0.15), held[j] + 0.15) if t else wanted
    return level, total, squares, lowest


def with_numba(returns, target, cap):
    """Days outermost within blocks of variants, on every core."""
    return _numba_loop(returns, _volatilities(returns), target, cap)
