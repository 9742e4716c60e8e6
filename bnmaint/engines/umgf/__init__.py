"""The universal moment generating function: capacities as polynomials, composed through the structure."""

from bnmaint.engines.umgf.evaluation import evaluate

__all__ = ["evaluate"]
