"""A model as a fault tree in the Open-PSA Model Exchange Format, within the part of it that SCRAM reads too."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from bnmaint.engines.network.diagrams.modules import gates_below
from bnmaint.engines.network.diagrams.unfolding import unfold
from bnmaint.errors import Unsupported, listing
from bnmaint.model.model import Model
from bnmaint.model.open_psa.quantities import DEFAULT_MISSION_TIME
from bnmaint.model.parts import HELPER_MARK, SYSTEM, Gate, Instance
from bnmaint.model.shapes import Chain
from bnmaint.model.units import HOURS_IN
from bnmaint.studies.engines import infer, solve
from bnmaint.views.identifiers import identifiers

# The letters that every edition of XML allows in a name, for the Latin, Greek, Cyrillic and Han scripts.
_LETTER = "A-Za-z_À-ÖØ-öø-ıĴ-ľŁ-ňŊ-žΑ-ΡΣ-ώА-я一-龥"
_NAME = f"[{_LETTER}][{_LETTER}0-9]*(-[{_LETTER}0-9]+)*"


def to_open_psa(model: Model) -> str:
    """The text of the file. Raises Unsupported, with the reason, for a model that is not a fault tree."""
    _require_fault_tree(model)
    gates = _plain_gates(model)
    names = identifiers([*model.components, *model.causes, *gates], _NAME)
    title = identifiers([model.name], _NAME)[model.name]
    root = Element("opsa-mef", name=title)
    _label(root, model.description or model.title)
    tree = SubElement(root, "define-fault-tree", name=title)
    for name, gate in reversed(gates.items()):
        formula = _formula(_define(tree, "gate", name, names, gate.description), gate)
        for member in gate.members:
            SubElement(formula, "gate" if member in gates else "basic-event", name=names[member])
    grouped = _add_groups(root, model, names)
    figures = solve(model, "compiled").components
    data = SubElement(root, "model-data")
    for name, component in model.components.items():
        if name not in grouped:
            event = _define(data, "basic-event", name, names, component.description)
            _add_probability(event, model, component, figures[name].down)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _require_fault_tree(model: Model) -> None:
    def refusal(reason: str, about: Instance | Gate | None = None) -> Unsupported:
        return Unsupported(
            model.problem(f"Open-PSA cannot hold this model: {reason}. Export to .xdsl, .net or .bif", about)
        )

    if model.demand is not None:
        raise refusal("its events are true or false, so capacities cannot be set against a demand")
    for gate in model.gates.values():
        if gate.dependent:
            raise refusal("its events are independent, unlike members that stand by or share a crew or a load", gate)
    feeling: dict[str, list[str]] = {}
    for name, component in model.components.items():
        for cause in component.causes:
            feeling.setdefault(cause, []).append(name)
    for cause, names in feeling.items():
        if len(names) > 1 and cause not in model.common_causes:
            reason = f"its events are independent, and the shared cause '{cause}' ties {listing(names, 6)} together"
            raise refusal(reason, model.causes[cause])


def _plain_gates(model: Model) -> dict[str, Gate]:
    """With no network, no member listed twice, and no `xor` of more than two."""
    gates: dict[str, Gate] = {}
    same: dict[str, str] = {}  # for each gate, the first name that has its meaning
    first: dict[tuple[object, ...], str] = {}

    def add(gate: Gate, members: Sequence[str], name: str = "") -> str:
        name = name or f"{gate.name}{HELPER_MARK}x{len(gates)}"
        gates[name] = replace(gate, name=name, members=tuple(members))
        meant = sorted(same.get(each, each) for each in members)
        is_alias = gate.kind != "not" and len(meant if gate.kind == "xor" else set(meant)) == 1
        same[name] = meant[0] if is_alias else first.setdefault((gate.kind, gate.least, *meant), name)
        return name

    for written in model.gates.values():
        # SCRAM miscounts a vote in which one event has two voices, even under two names.
        voices = tuple(same.get(each, each) for each in written.members)
        is_weighted = written.kind == "at_least" and len(set(voices)) < len(voices)
        whole = replace(written, members=voices) if is_weighted else written
        for gate in unfold(whole).values() if is_weighted or whole.kind == "network" else (whole,):
            members: dict[str, None] = {}
            for member in gate.members:
                counts_again = member in members and gate.kind == "xor"
                members[add(Gate(gate.name, "series", ()), [member]) if counts_again else member] = None
            listed = list(members)
            while gate.kind == "xor" and len(listed) > 2:
                listed = [add(Gate(gate.name, "xor", ()), listed[i : i + 2]) for i in range(0, len(listed), 2)]
            add(gate, listed, gate.name)
    top = gates[SYSTEM]
    is_alias = top.kind == "series" and len(top.members) == 1 and top.members[0] in model.blocks
    return gates_below(gates, top.members[0] if is_alias else SYSTEM, ())  # a link on no path leaves its gates loose


def _formula(parent: Element, gate: Gate) -> Element:
    count = len(gate.members)
    if gate.kind == "not" or (gate.kind == "xor" and count > 1):
        return SubElement(parent, gate.kind)
    if count == 1:
        return parent
    down = {"series": 1, "parallel": count}.get(gate.kind, count - gate.least + 1)
    if down in (1, count):
        return SubElement(parent, "or" if down == 1 else "and")
    return SubElement(parent, "atleast", min=str(down))


def _define(parent: Element, kind: str, name: str, names: Mapping[str, str], description: str) -> Element:
    element = SubElement(parent, f"define-{kind}", name=names[name])
    renamed = names[name] != name and HELPER_MARK not in name
    _label(element, ": ".join(filter(None, (name if renamed else "", description))))
    return element


def _label(parent: Element, text: str) -> None:
    words = "".join(each if each.isprintable() else " " for each in text).split()
    if words:
        SubElement(parent, "label").text = " ".join(words)


def _float(parent: Element, value: float) -> None:
    SubElement(parent, "float", value=repr(float(value)))


def _add_groups(root: Element, model: Model, names: Mapping[str, str]) -> set[str]:
    """Returns the members. One that the system uses alone of its group is an ordinary event."""
    used = {
        name: [each for each in group.members if each in model.components]
        for name, group in model.common_causes.items()
    }
    groups = {name: members for name, members in used.items() if len(members) > 1}
    if not groups:
        return set()
    common = infer(model, "compiled", list(groups), {}, {}).nodes
    own = infer(model, "compiled", [members[0] for members in groups.values()], {}, dict.fromkeys(groups, "up")).nodes
    for name, members in groups.items():
        group = _define(root, "CCF-group", name, names, model.causes[name].description)
        group.set("model", "beta-factor")
        listed = SubElement(group, "members")
        for member in members:
            SubElement(listed, "basic-event", name=names[member])
        _float(SubElement(group, "distribution"), min(common[name]["down"] + own[members[0]]["down"], 1.0))
        _float(SubElement(group, "factor", level=str(len(members))), model.common_causes[name].beta)
    return {member for members in groups.values() for member in members}


def _add_probability(event: Element, model: Model, component: Instance, down: float) -> None:
    """Constant rates at a mission time keep their law. Anything else is written as its unavailability."""
    process = component.shape.process
    if (
        model.mission_time is None
        or not (isinstance(process, Chain) and process.two_state and not process.rates[0, 1].layout.ndim)
        or not down
    ):
        _float(event, down)
        return
    hours = HOURS_IN[model.time_unit]
    failure, repair = (float(process.rates[move].evaluate(model.env(component))) / hours for move in ((0, 1), (1, 0)))
    law = SubElement(event, "GLM" if repair else "exponential")
    for value in (0, failure, repair) if repair else (failure,):
        _float(law, value)
    if model.mission_time * hours == DEFAULT_MISSION_TIME:
        SubElement(law, "system-mission-time")
    else:  # the format has no place for a mission time, and a reader would take its own
        _float(law, model.mission_time * hours)
