"""The reference engine: the model as one ordinary Bayesian network, solved by pgmpy."""

from bnmaint.engines.network.reference.inference import evaluate, query
from bnmaint.engines.network.reference.unrolling import unroll

__all__ = ["evaluate", "query", "unroll"]
