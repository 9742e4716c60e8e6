"""A motif's network as cards, each with a bar for every state."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bnmaint.model.model import Model
from bnmaint.model.parts import Instance
from bnmaint.views.drawing.graphs import Graph, motif_graph
from bnmaint.views.drawing.layering import Layout, layered

MOST_STATES = 12
_HEAD, _ROW = 30, 24  # in pixels, as the style sheet has them

Beliefs = Mapping[str, Mapping[str, float]]


class Bar(NamedTuple):
    state: str
    share: float | None  # None for a node that cannot be queried here
    prior: float | None


class Card(NamedTuple):
    name: str
    label: str
    bars: Sequence[Bar]
    parents: Sequence[str]  # their labels
    shared: bool


class Cards(NamedTuple):
    cards: Sequence[Card]
    layout: Layout


def graph_of(model: Model, name: str) -> Graph:
    owner = model.node(name).owner
    return motif_graph(owner) if isinstance(owner, Instance) else Graph({name: name}, [])


def cards_of(model: Model, name: str, beliefs: Beliefs, priors: Beliefs | None = None, extra_width: float = 0) -> Cards:
    """Of a component, a shared cause or a block."""
    graph = graph_of(model, name)
    cards, sizes = [], {}
    for node, label in graph.labels.items():
        now, before = beliefs.get(node, {}), (priors or {}).get(node, {})
        states = model.node(node).states
        kept = set(sorted(states, key=lambda state: -now.get(state, 0))[:MOST_STATES])
        bars = [Bar(state, now.get(state), before.get(state)) for state in states if state in kept]
        shared = node != name and node in model.causes
        cards.append(Card(node, label, bars, [graph.labels[tail] for tail, head in graph.arcs if head == node], shared))
        widest = max(
            8 * len(label) + 24 + 50 * (shared or extra_width > 0),
            7 * max(len(bar.state) for bar in bars) + 76 + extra_width,
        )
        sizes[node] = (max(widest, 120), _HEAD + _ROW * len(bars))
    return Cards(cards, layered(sizes, graph.arcs, (30, 12)))
