"""Minimal cut sets and path sets, counted and ranked on a zero-suppressed diagram without being listed."""

from bnmaint.engines.network.cuts.capacities import DEMAND, Step, meeting_demand
from bnmaint.engines.network.cuts.family import Family
from bnmaint.engines.network.cuts.minimal import is_coherent, minimal_sets

__all__ = ["DEMAND", "Family", "Step", "is_coherent", "meeting_demand", "minimal_sets"]
