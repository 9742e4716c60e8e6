"""Units of time, which models share with tables."""

from bnmaint.data.units import HOURS_IN, unit_symbol

__all__ = ["HOURS_IN", "unit_symbol"]
