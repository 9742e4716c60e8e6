"""What the system must deliver."""

from __future__ import annotations

import math
from collections import Counter
from fractions import Fraction

from bnmaint.model import ranges
from bnmaint.model.expressions import complement, number
from bnmaint.model.given import Context
from bnmaint.model.parts import Demand
from bnmaint.model.reading import fold
from bnmaint.model.tree import Keys, Text, Tree


def read_demand(context: Context, node: Tree) -> Demand:
    if isinstance(node, Text):
        return Demand((context.ledger.capacity(context.ledger.add(node, "demand", ranges.AMOUNT)),), (1.0,))
    typed = context.reader.mapping(node, "demand", "70: 0.25, 100: 0.75")
    from_file = any(fold(key) in ("file", "column") for key in typed)
    shares = _from_file(context, typed) if from_file else _as_typed(context, typed)
    levels = tuple(sorted(level for level, share in shares.items() if share > 0))
    return Demand(levels, tuple(shares[level] for level in levels))


def _as_typed(context: Context, typed: Keys) -> dict[Fraction, float]:
    shares: dict[Fraction, float] = {}
    rest = None
    for key, value in typed.items():
        assert isinstance(key, Text)
        level = context.ledger.level(key, "demand", ranges.AMOUNT)
        if level in shares:
            raise context.reader.fault(key.line, "demand", f"the level {key} is given twice")
        if value == "rest":
            if rest is not None:
                raise context.reader.fault(key.line, "demand", "only one level can take the rest")
            rest, shares[level] = level, 0.0
        else:
            shares[level] = context.ledger.fixed(value, f"demand.{key}", ranges.PROBABILITY)
    if rest is not None:
        shares[rest] = max(float(complement(number(math.fsum(shares.values()))).evaluate({})), 0.0)
    together = math.fsum(shares.values())
    if not math.isclose(together, 1):
        message = f"the probabilities of the levels add up to {together:.10g}, and must add up to 1"
        raise context.reader.fault(typed.line, "demand", message)
    return shares


def _from_file(context: Context, node: Keys) -> dict[Fraction, float]:
    typed = context.reader.fields(node, "demand", ("file", "column", "sheet", "decimal"), ["file"])
    file = context.file(typed["file"], "demand.file")
    chosen = {str(key): str(context.reader.word(typed[key], f"demand.{key}")) for key in typed if key != "file"}

    def read() -> dict[Fraction, float]:
        from bnmaint.data.for_models import read_demand

        rows = read_demand(file, **chosen)
        return {level: count / len(rows) for level, count in Counter(rows).items()}

    return context.once(("demand", file, *chosen.items()), read, node.line, "demand")
