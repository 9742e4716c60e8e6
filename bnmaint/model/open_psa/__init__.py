"""Fault trees in the Open-PSA Model Exchange Format."""

from bnmaint.model.open_psa.source import Source, read

__all__ = ["Source", "read"]
