"""The simulation engine: a compiled event loop for any structure, life law and policy.

It takes the model's numbers and nothing of the other engines' mathematics. numba is imported on the first call.
"""

from __future__ import annotations

from collections.abc import Sequence

from bnmaint.engines.interface import Answer, Progress
from bnmaint.engines.simulation.options import Options
from bnmaint.engines.simulation.results import Curves, Price, Setting
from bnmaint.model.model import Model

__all__ = ["Curves", "Price", "Setting", "evaluate", "price", "timeline"]


def evaluate(
    model: Model,
    tolerance: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Answer:
    """The availability in the long run, or at the model's mission time.

    It stops when the 95% interval reaches no further than `tolerance` on either side: by default 1% of the
    unavailability, within a limit of work. Ctrl-C gives the estimate so far, with a note.
    """
    from bnmaint.engines.simulation import evaluation

    options = Options(tolerance, seed, workers, cluster, progress)
    with options.reporting():
        return evaluation.evaluate(model, options)


def timeline(
    model: Model,
    times: Sequence[float],
    tolerance: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Curves:
    """Availability and reliability at each of `times`, in the order given, and the mean time to the first failure."""
    from bnmaint.engines.simulation import missions

    options = Options(tolerance, seed, workers, cluster, progress)
    with options.reporting():
        return missions.timeline(model, times, options)


def price(
    model: Model,
    settings: Sequence[Setting],
    discount_rate: float = 0.0,
    events: int = 200_000,
    seed: int = 0,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> list[Price]:
    """The price of each setting, such as `{"shaft": {"kind": "modified_block", "interval": 8, "min_age": 2}}`.

    Each is simulated for about `events` events, two for a stop, on common random numbers: a component's n-th life is
    the same under every setting, in this call and in any other with the same seed. An interval may be infinite. The
    model may lack the numbers that every setting gives. Its mission time and its own discount rate are not used.
    """
    from bnmaint.engines.simulation import pricing

    options = Options(None, seed, workers, cluster, progress)
    with options.reporting():
        return pricing.price(model, settings, discount_rate, events, options)
