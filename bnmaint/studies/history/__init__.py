"""What a maintenance log says: stops, MTBF, MTTR, availability, Pareto tables and trends."""

from bnmaint.studies.history.result import History
from bnmaint.studies.history.study import history

__all__ = ["History", "history"]
