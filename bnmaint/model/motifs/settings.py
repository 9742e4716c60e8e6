"""Reading the keys that a model gives to a motif."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from bnmaint.errors import listing
from bnmaint.model import aging
from bnmaint.model.given import Context, Given
from bnmaint.model.motifs.definition import Motif, Parameter, Slot
from bnmaint.model.motifs.library import Library
from bnmaint.model.parts import Instance
from bnmaint.model.reading import Skip, fold
from bnmaint.model.tree import Items, Keys, Overlay, Text, Tree, is_blank

MOST_ENTRIES = 1000  # of a list, or of a parameter with named entries


class SettingsReader:
    """`causes` are the shared causes that a slot may name; None for one that could not be read."""

    def __init__(self, context: Context, library: Library, causes: Mapping[str, Instance | None] | None) -> None:
        self.context, self.reader, self.ledger = context, context.reader, context.ledger
        self.library, self.causes = library, causes

    def read(self, typed: Keys, layout: Mapping[str, Any], path: str, prefix: str, given: Given) -> None:
        """Lay the keys of `typed` that are in `layout` over those already given."""
        for key, node in typed.items():
            meaning = layout.get(key)
            try:
                if type(meaning) is Parameter:
                    self._parameter(meaning, node, f"{path}.{key}", prefix + key, given)
                elif type(meaning) is Slot:
                    self._slot(meaning, node, f"{path}.{key}", prefix + key, given)
                elif meaning is not None:
                    inner = self.reader.fields(node, f"{path}.{key}", meaning)
                    self.read(inner, meaning, f"{path}.{key}", f"{prefix}{key}.", given)
            except Skip:
                given.words["#faulty"] = True

    def motif(self, node: Tree, path: str) -> Motif:
        return self.library[self.reader.choice(node, f"{path}.motif", "motif", self.library)]

    def _parameter(self, parameter: Parameter, node: Tree, path: str, key: str, given: Given) -> None:
        if parameter.kind == "number":
            given.numbers[key] = self.ledger.add(node, path, parameter.range)
        elif parameter.kind == "list":
            self._list(parameter, node, path, key, given)
        elif parameter.kind == "each":
            self._entries(parameter, node, path, key, given)
        else:
            (aging.read_life if parameter.kind == "life" else aging.read_policy)(self.context, node, path, key, given)

    def _list(self, parameter: Parameter, node: Tree, path: str, key: str, given: Given) -> None:
        if isinstance(node, Keys):  # by position, over the list that is inherited
            if key not in given.words:
                given.words[key] = len(parameter.default_items)
            entries = list(node.items())
        else:
            given.drop(key)
            given.words[key] = 0
            listed = node if isinstance(node, Items) else [] if is_blank(node) else [node]
            entries = [(str(i), each) for i, each in enumerate(listed)]
        self._refuse_many(len(entries), node, path)
        for place, each in entries:
            places = [str(i) for i in range(given.words[key] + 1)]
            if place not in places:
                raise self.reader.unknown("position", place, places[:-1] or places, each.line, path)
            given.words[key] = max(given.words[key], int(place) + 1)
            given.numbers[f"{key}.{place}"] = self.ledger.add(each, f"{path}.{place}", parameter.range)

    def _entries(self, parameter: Parameter, node: Tree, path: str, key: str, given: Given) -> None:
        entries = self.reader.mapping(node, path, f"a_name: {{{': ..., '.join(parameter.each)}: ...}}")
        self._refuse_many(len(entries), node, path)
        names = [self.reader.new_name(entry, node.line, path) for entry in entries]
        given.words[key] = tuple(dict.fromkeys((*given.words.get(key, ()), *names)))
        for entry, each in entries.items():
            typed = self.reader.fields(each, f"{path}.{entry}", parameter.each)
            self.read(typed, parameter.each, f"{path}.{entry}", f"{key}.{entry}.", given)

    def _refuse_many(self, count: int, node: Tree, path: str) -> None:
        if count > MOST_ENTRIES:
            raise self.reader.fault(node.line, path, f"{count:,} entries are over the limit of {MOST_ENTRIES:,}")

    def _slot(self, slot: Slot, node: Tree, path: str, key: str, given: Given) -> None:
        usual = self.library[slot.motif]
        if isinstance(node, Text) and not is_blank(node):
            self._cause(slot, usual, node, path, key, given)
            return
        typed = self.reader.mapping(node, path, f"{next(iter(usual.layout), 'motif')}: ...")
        if key in given.causes:
            if isinstance(typed, Overlay):
                self.reader.warn(node.line, path, detached(given.causes[key]))
            given.drop(key)
        named = next((value for each, value in typed.items() if fold(each) == "motif"), None)
        before = given.words.get(key)
        motif = (before or usual) if named is None else self.motif(named, path)
        if motif is not usual:
            self._require_fit(motif.name, () if motif.process else motif.states, usual, node, path)
        if before is not None and motif is not before and not self._descends(motif, before):
            given.drop(key)
        given.words[key], given.places[key] = motif, (node.line, path)
        allowed = (*motif.layout, "motif", "description")
        self.read(self.reader.fields(typed, path, allowed), motif.layout, path, f"{key}.", given)

    def _descends(self, motif: Motif, ancestor: Motif) -> bool:
        while motif is not ancestor and motif.extends:
            motif = self.library[motif.extends]
        return motif is ancestor

    def _cause(self, slot: Slot, usual: Motif, node: Text, path: str, key: str, given: Given) -> None:
        if not slot.shared or self.causes is None:
            why = "a shared cause cannot name another" if slot.shared else "this slot cannot name a shared cause"
            example = f"{next(iter(usual.layout), 'motif')}: ..."
            raise self.reader.fault(node.line, path, f"{why}; give it keys, as in {{{example}}}, not '{node}'")
        if node not in self.causes:
            if not self.causes or node[0].isdigit():
                advice = f"name one under `shared`, or give keys, as in {{{next(iter(usual.layout), 'motif')}: ...}}"
                raise self.reader.fault(node.line, path, f"'{node}' is not a shared cause; {advice}")
            raise self.reader.unknown("shared cause", node, self.causes, node.line, path)
        cause = self.causes[node]
        if cause is None:
            raise Skip
        states = cause.shape.output.states
        if states != usual.states:
            self._require_fit(node, states, usual, node, path)
        if key in given.words and key not in given.causes:
            given.drop(key)
        given.words[key], given.causes[key], given.places[key] = states, cause.name, (node.line, path)

    def _require_fit(self, name: str, states: tuple[str, ...], usual: Motif, node: Tree, path: str) -> None:
        if set(states) != set(usual.states):
            message = f"'{name}' cannot fill this slot, which needs a table over the states {listing(usual.states)}"
            raise self.reader.fault(node.line, path, message)


def detached(cause: str) -> str:
    return f"this replaces the shared cause '{cause}' by an independent one; to change that cause, set shared.{cause}"
