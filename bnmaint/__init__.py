"""Maintenance decisions from Bayesian networks built of reusable motifs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bnmaint.engines.umgf.polynomial import Polynomial
    from bnmaint.errors import DataError, Error, ModelError, ModelWarning
    from bnmaint.model.loading import load
    from bnmaint.model.model import Model
    from bnmaint.studies.compare import compare
    from bnmaint.studies.crosscheck import crosscheck
    from bnmaint.studies.cutsets import cutsets
    from bnmaint.studies.decide import decide
    from bnmaint.studies.evaluate import evaluate
    from bnmaint.studies.examples import examples
    from bnmaint.studies.fit import fit
    from bnmaint.studies.fmeca import fmeca
    from bnmaint.studies.history import history
    from bnmaint.studies.importance import importance
    from bnmaint.studies.learn import learn
    from bnmaint.studies.motifs import motifs
    from bnmaint.studies.new import new
    from bnmaint.studies.policy import policy
    from bnmaint.studies.query import query
    from bnmaint.studies.schedule import schedule
    from bnmaint.studies.schema import schema
    from bnmaint.studies.sensitivity import sensitivity
    from bnmaint.studies.timeline import timeline
    from bnmaint.studies.to_pgmpy import to_pgmpy
    from bnmaint.studies.uncertainty import uncertainty
    from bnmaint.views.explore import explore
    from bnmaint.views.export import export
    from bnmaint.views.report import report

__version__ = "0.1.0"

__all__ = [
    "DataError",
    "Error",
    "Model",
    "ModelError",
    "ModelWarning",
    "Polynomial",
    "compare",
    "crosscheck",
    "cutsets",
    "decide",
    "evaluate",
    "examples",
    "explore",
    "export",
    "fit",
    "fmeca",
    "history",
    "importance",
    "learn",
    "load",
    "motifs",
    "new",
    "policy",
    "query",
    "report",
    "schedule",
    "schema",
    "sensitivity",
    "timeline",
    "to_pgmpy",
    "uncertainty",
]

# Imported on first use, so that a command pays only for what it needs. Any other name is a study.
_HOMES = {
    "Error": "errors",
    "ModelError": "errors",
    "DataError": "errors",
    "ModelWarning": "errors",
    "Model": "model.model",
    "load": "model.loading",
    "Polynomial": "engines.umgf.polynomial",
    "export": "views.export",
    "report": "views.report",
    "explore": "views.explore",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'bnmaint' has no attribute {name!r}")
    return getattr(import_module("bnmaint." + _HOMES.get(name, f"studies.{name}")), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
