"""The tables of docs/motifs.md, from the motifs' own files. `python -m tests.support.motif_reference` rewrites them."""

from pathlib import Path

import bnmaint
from bnmaint.views.motifs import tables

PAGE = Path(__file__).parents[2] / "docs" / "motifs.md"
MARK = "<!-- From here on, written by: python -m tests.support.motif_reference -->"


def current_page():
    lines = [PAGE.read_text("utf-8").partition(MARK)[0] + MARK]
    for name, motif in bnmaint.motifs().motifs.items():
        lines += ["", f"### {name}", "", motif.description]
        for table in tables(motif):
            rows = [[f"`{row[0]}`", *(cell.replace("*", "×") for cell in row[1:])] for row in table.rows]
            lines += ["", *(f"| {' | '.join(row)} |" for row in [table.columns, ["---"] * len(table.columns), *rows])]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(current_page(), "utf-8")
