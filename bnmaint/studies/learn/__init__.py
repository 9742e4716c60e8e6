"""A motif's parameters, counted from work orders."""

from bnmaint.studies.learn.result import Learning
from bnmaint.studies.learn.study import learn

__all__ = ["Learning", "learn"]
