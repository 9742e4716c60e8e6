"""The list of case studies."""

from bnmaint.studies.examples import Examples
from bnmaint.views.page import Page, Table


def page(result: Examples) -> Page:
    rows = [[each.name, each.description or each.title] for each in result.examples]
    folders = {str(each.folder.parent) for each in result.examples}
    return Page(
        "Case studies",
        [Table(["Name", "What it is"], rows, align="ll")],
        "Any command takes one of these names as its model, as in: bnmaint compare water_heater",
        [f"Each has its model, its data and a README in {folder}." for folder in folders],
    )
