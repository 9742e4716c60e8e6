"""Failure modes, effects and criticality: a worksheet ranked, and set beside a model's importance measures."""

from bnmaint.studies.fmeca.result import Fmeca, Item, Mode
from bnmaint.studies.fmeca.study import fmeca

__all__ = ["Fmeca", "Item", "Mode", "fmeca"]
