"""Replacement policies: the best interval for each aging component, and the best kind of policy."""

from bnmaint.studies.policy.result import Advice, Plan, Policies, Priced, Totals
from bnmaint.studies.policy.study import policy
from bnmaint.studies.policy.units import Policy

__all__ = ["Advice", "Plan", "Policies", "Policy", "Priced", "Totals", "policy"]
