import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bnmaint.data.column import Column, Origin
from bnmaint.data.dates import dates, spell
from bnmaint.errors import DataError


def read(*cells, day_first=None, sheet=""):
    """At Greenwich."""
    column = Column("failed", cells, np.arange(len(cells)) + 2, Origin("log.csv", sheet))
    (found,), _ = dates([column], day_first)
    return [spell(each) for each in found.local - np.nan_to_num(found.east)]


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-03-15 14:30", "2024-03-15T14:30:00.000Z", "2024/3/15 2:30 PM", "20240315T143000", "202403151430"),
        *("15/03/2024 14h30", "15.03.2024 14.30", "3/15/2024 2:30:00 p.m.", "15-Mar-2024 14:30", "15MAR2024:14:30:00"),
        *("March 15th, 2024 at 2:30pm", "vendredi 15 mars 2024 à 14 h 30", "Fri Mar 15 14:30:00 2024"),
        *("2024-03-15 15:30+01:00", "2024-03-15 09:30 -0500", "Fri, 15 Mar 2024 14:30:00 GMT", "2024-03-15 16:30 CEST"),
        *("2024-03-15 15:30 UTC+1", "2024-03-15T15:30+01:00[Europe/Paris]"),
        *("45366.6041667", "45366,6041667", "1710513000", "1710513000000"),
    ],
)
def test_one_moment_in_many_spellings(cell):
    assert read(cell) == ["2024-03-15 14:30"]


@settings(max_examples=40)
@given(st.lists(st.datetimes(datetime.datetime(1970, 1, 1), datetime.datetime(2067, 1, 1)), min_size=1, max_size=5))
def test_dates_against_the_standard_library(moments):
    moments = [each.replace(microsecond=0) for each in moments]
    for form, day_first in (("%d/%m/%y %H:%M:%S", True), ("%m-%d-%Y %I:%M:%S %p", False), ("%a %d %B %Y %X", None)):
        found = read(*(each.strftime(form) for each in moments), day_first=day_first)
        assert list(map(datetime.datetime.fromisoformat, found)) == moments


def test_french_months():
    assert read("1er févr. 2024", "3 août 24", "14 juil. 2024", "2 juin 2024") == [
        "2024-02-01",
        "2024-08-03",
        "2024-07-14",
        "2024-06-02",
    ]


def test_one_date_tells_the_order_of_all():
    assert read("01/02/2024", "25/02/2024")[0] == "2024-02-01"
    assert read("01/02/2024", "02/25/2024")[0] == "2024-01-02"
    assert read("05/01/24", "25/02/24")[0] == "2024-01-05"


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (("01/02/2024", "03/04/2024"), "log.csv:2.*--day-first or --month-first"),
        (("25/02/2024", "02/25/2024"), "log.csv:3.*month first.*line 2"),
        (("24-01-05", "24-02-25"), "may start with the day or the year"),
        (("2023-02-29",), "no day of the calendar"),
        (("2024-01-01 25:00",), "not a date"),
        (("9999-12-31",), "not between the years"),
        (("120.5",), "not a date"),
        (("2024-01-01 10:00 IST",), "not a date"),
    ],
)
def test_doubtful_dates_are_refused(cells, message):
    with pytest.raises(DataError, match=message):
        read(*cells)


def test_a_flag_that_the_dates_contradict_is_refused():
    with pytest.raises(DataError, match="with the month first"):
        read("25/02/2024", day_first=False)


def test_dates_that_a_spreadsheet_has_half_converted_are_refused():
    with pytest.raises(DataError, match="swapped"):
        read("2024-05-01", "2024-06-02", "2024-11-03", "25/03/2024", sheet="Log")
