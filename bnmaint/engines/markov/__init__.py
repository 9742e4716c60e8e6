"""The Markov engine: chains that users write and chains generated from the model, in the long run and through time."""

from bnmaint.engines.markov.evaluation import evaluate

__all__ = ["evaluate"]
