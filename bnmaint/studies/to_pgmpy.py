"""The way out to pgmpy."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from bnmaint.engines.network.reference import unroll
from bnmaint.engines.network.reference.variables import Network
from bnmaint.model.model import Model
from bnmaint.model.readiness import require_ready
from bnmaint.studies.joining import join
from bnmaint.studies.preparing import Changes, ModelLike, Time, prepare
from bnmaint.studies.query import node_states

if TYPE_CHECKING:
    from pgmpy.models import DiscreteBayesianNetwork


def to_pgmpy(
    model: ModelLike,
    *,
    scenario: str | None = None,
    set: Changes = None,
    at: Time = None,
    do: Mapping[str, str] | None = None,
) -> DiscreteBayesianNetwork:
    """The model as a pgmpy network, with the same node and state names. Helper nodes have `.#` in theirs.

    Cycles are weighted by time, which adds arcs that are not causal. So give interventions here as `do`, and not to
    pgmpy afterwards.
    """
    ready = prepare(model, scenario, set, at)
    variables = network_of(ready, node_states(ready, do, "do"))
    from bnmaint.engines.network.reference.adapter import as_pgmpy

    return as_pgmpy(variables.values(), ready.title)


def network_of(model: Model, do: Mapping[str, str] | None = None) -> Network:
    require_ready(model)
    return unroll(*join(model, do)).variables
