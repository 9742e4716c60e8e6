"""The motif library."""

from bnmaint.studies.motifs import Described, Key, Motifs
from bnmaint.views.page import Page, Table


def page(result: Motifs) -> Page:
    if result.named:
        (motif,) = result.motifs.values()
        use = f"motif: {motif.name}" if motif.component else f"a slot, or under `shared` with motif: {motif.name}"
        return Page(f"{motif.name}: {motif.description}", tables(motif), f"Use it as {use}")
    rows = [[name, "component" if each.component else "slot", each.description] for name, each in result.motifs.items()]
    advice = "bnmaint motifs NAME gives one's keys, with their ranges and defaults."
    return Page("Motifs", [Table(["Motif", "Use", "What it describes"], rows, align="lll")], advice)


def _default(key: Key) -> str:
    return "(needed)" if key.default is None else f"{key.default:g}" if isinstance(key.default, float) else key.default


def tables(motif: Described) -> list[Table]:
    keys = [[key.key, _default(key), key.range, key.description] for key in motif.keys]
    slots = [[name, usual, "yes" if name in motif.shared_slots else "no"] for name, usual in motif.slots.items()]
    found = [
        Table(["Key", "Default", "Range", "Meaning"], keys, align="llll"),
        Table(["Slot", "Motif", "May name a shared cause"], slots, align="lll"),
        Table(["Node", "States"], [[name, ", ".join(states)] for name, states in motif.nodes.items()], align="ll"),
    ]
    return [table for table in found if table.rows]
