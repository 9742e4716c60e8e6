"""The system for many samples of the model's numbers, in chunks of bounded memory."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from bnmaint.engines.network.compiled.compiling import plan_for
from bnmaint.engines.network.compiled.inference import Inference, has_costs, located
from bnmaint.engines.network.compiled.layout import Layout
from bnmaint.engines.network.compiled.questions import Question
from bnmaint.engines.network.compiled.results import Batch
from bnmaint.model.model import Model
from bnmaint.model.numbers import Values

_CHUNK_CELLS = 1 << 20


def batch(
    model: Model, values: Values, given: Mapping[str, str] | None = None, do: Mapping[str, str] | None = None
) -> Batch:
    """The system for each sample of `values`, which are real and valid. Memory is bounded however many they are."""
    question, layout = Question(model, given, do), Layout.of(model)
    backward = question.observes and any(has_costs(group) for _, group in layout.components)
    with located(model):
        passes = plan_for(model, question.request()).passes
    width = max(_CHUNK_CELLS // (max(passes.cells, passes.peak) if backward else passes.peak), 1)
    figures = np.zeros((5, values.samples))
    up, down, costs, evidence = figures[0], figures[1], figures[2:4], figures[4]
    for start in range(0, values.samples, width):
        chunk = slice(start, start + width)
        varied = {i: draws[chunk] if len(draws) > 1 else draws for i, draws in values.varied.items()}
        inference = Inference(model, Values(values.numbers, varied, len(up[chunk])), question)
        run = inference.run(keep=backward)
        up[chunk], down[chunk], evidence[chunk] = run.up, run.down, run.evidence
        rates = inference.costs(run.weights if backward else inference.unobserved)
        costs[:, chunk] = np.where(run.possible, 0.0 if rates is None else rates, np.nan)
    return Batch(up, down, costs[0], costs[1], evidence, layout.method)
