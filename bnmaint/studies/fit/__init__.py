"""Life laws, and the effect of repairs, fitted to lifetimes."""

from bnmaint.studies.fit.result import Fit, LawFit
from bnmaint.studies.fit.study import fit

__all__ = ["Fit", "LawFit", "fit"]
