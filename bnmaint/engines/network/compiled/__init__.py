"""The compiled engine: exact inference on the model's network, by one pass up the structure and one pass down.

Given the shared causes, components are independent. `motifs` sums each one's network down to the law of its output.
`compiling` turns the structure into a `circuit` over those laws, once for each model, and `inference` runs it.
"""

from bnmaint.engines.network.compiled.derivatives import gradient
from bnmaint.engines.network.compiled.evaluation import evaluate
from bnmaint.engines.network.compiled.interventions import forcing
from bnmaint.engines.network.compiled.posteriors import query
from bnmaint.engines.network.compiled.results import Batch, Forcing, Removal
from bnmaint.engines.network.compiled.samples import batch

__all__ = ["Batch", "Forcing", "Removal", "batch", "evaluate", "forcing", "gradient", "query"]
