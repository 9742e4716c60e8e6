"""First-order shares of the variance (Sobol indices), from the samples already solved."""

from __future__ import annotations

import numpy as np

_LEAST_PER_BIN = 20
_ROUNDING = 1e-13
_NOISES = 3  # standard deviations of the share of a draw that has no effect


def first_order_share(draws: np.ndarray, outcomes: np.ndarray) -> float:
    """Var(E[outcome | draw]) / Var(outcome).

    The samples are cut into N^(1/3) bins of equal count along the draw, and a line is fitted in each; lines rather
    than means, so that a long tail keeps its share. The result is the adjusted R², or 0 where that is within the noise.
    """
    count = len(draws)
    if count < 3 or np.ptp(outcomes) <= _ROUNDING * abs(outcomes).max() or np.ptp(draws) == 0:
        return 0.0
    order = np.argsort(draws)
    bins = max(1, min(round(count ** (1 / 3)), count // _LEAST_PER_BIN))
    starts = np.arange(bins) * count // bins
    sizes = np.diff(starts, append=count)
    along, outcome = _standardised(draws[order]), _standardised(outcomes[order])
    variance = outcome @ outcome / (count - 1)
    along -= np.repeat(np.add.reduceat(along, starts) / sizes, sizes)
    outcome -= np.repeat(np.add.reduceat(outcome, starts) / sizes, sizes)
    spread, product = np.add.reduceat(along**2, starts), np.add.reduceat(along * outcome, starts)
    sloped = spread > 0
    residual = outcome @ outcome - np.sum(product[sloped] ** 2 / spread[sloped])
    share = 1 - residual / (count - bins - sloped.sum()) / variance
    noise = np.sqrt(2 * (bins + sloped.sum() - 1)) / count
    return float(min(share, 1)) if share > _NOISES * noise else 0.0


def _standardised(values: np.ndarray) -> np.ndarray:
    """Scaled before any square is taken, which for an unavailability of 1e-200 would underflow."""
    return (values - values.mean()) / np.ptp(values)
