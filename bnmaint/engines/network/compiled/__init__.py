"""The compiled engine: exact inference on the model's network, by one pass up the structure and one pass down."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from bnmaint.engines.interface import Answer, Posteriors
from bnmaint.engines.network.compiled.results import Batch, Forcing, Removal
from bnmaint.model.model import Model
from bnmaint.model.numbers import Values

__all__ = ["Batch", "Forcing", "Removal", "batch", "evaluate", "forcing", "gradient", "query"]


def evaluate(model: Model) -> Answer:
    """Availability, with each component's, and the frequency, costs and capacities that the model has."""
    from bnmaint.engines.network.compiled.evaluation import evaluate

    return evaluate(model)


def query(
    model: Model,
    nodes: Sequence[str] | None = None,
    given: Mapping[str, str] | None = None,
    do: Mapping[str, str] | None = None,
) -> Posteriors:
    """The posteriors of `nodes`, keyed as they are named; with None, of all of `model.nodes()`."""
    from bnmaint.engines.network.compiled.posteriors import query

    return query(model, nodes, given, do)


def batch(
    model: Model, values: Values, given: Mapping[str, str] | None = None, do: Mapping[str, str] | None = None
) -> Batch:
    """The system for each sample of `values`, which are real and valid. Memory is bounded however many they are."""
    from bnmaint.engines.network.compiled.samples import batch

    return batch(model, values, given, do)


def forcing(model: Model) -> Forcing:
    """The system with each component in turn forced down and up, and with each cause in turn removed.

    A member of a block with a joint table has NaN where forcing is needed: its block must be solved again.
    """
    from bnmaint.engines.network.compiled.interventions import forcing

    return forcing(model)


def gradient(model: Model) -> np.ndarray:
    """The total derivative of availability by each of `model.numbers`, formulas followed.

    It is NaN for a number that is structural, tied or whole, and 0 for one that availability does not depend on.
    """
    from bnmaint.engines.network.compiled.derivatives import gradient

    return gradient(model)
