"""A file that a command has written."""

from bnmaint.studies.new import Written
from bnmaint.views.page import Page


def page(result: Written) -> Page:
    return Page(f"Wrote {result.what} to {result.file}.", [], notes=result.advice)
