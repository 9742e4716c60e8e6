import datetime
from fractions import Fraction

import openpyxl
import pandas as pd
import pytest

from bnmaint.data.for_models import read_demand
from bnmaint.data.names import Field
from bnmaint.data.numbers import numbers, quantities
from bnmaint.data.table import read_table
from bnmaint.errors import DataError, ModelWarning

FIELDS = [Field("cause", "cause"), Field("downtime", "downtime, temps d'arrêt")]
PLAIN = "cause,downtime\nélectrique,1250.5\nfuite,3.25\n"


def read(path, **options):
    table = read_table(path, FIELDS, **options)
    return table.require("cause").cells, numbers(table.require("downtime")).tolist()


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        PLAIN.replace("downtime", "temps d'arrêt").encode().replace("é".encode(), b"\xe9"),
        PLAIN.replace("downtime", "downtime\n,-"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace("é", "e\u0301"),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Cause ; Temps d’arrêt (h)\r\n électrique ;1 250,5\r\nfuite;3,25\r\n",
        "CAUSE;DOWNTIME\nélectrique;1.250,5\nfuite;3,25",
        'cause,downtime\n"électrique","1,250.5"\nfuite,3.25\n',
        "Stops,\n,\ncause,downtime\nélectrique,1250.5\n,\nfuite,3.25\nTotal,1253.75\n\nPrinted by the planner\n",
        "cause,downtime\n,(h)\nélectrique,1250.5\ncause,downtime\nfuite,3.25\n",
        "cause,downtime (h)\nélectrique,1250:30\nfuite,195 min\n",
    ],
)
def test_a_table_reads_the_same_however_it_is_saved(write, content):
    assert read(write(content, "t.csv")) == (["électrique", "fuite"], [1250.5, 3.25])


@pytest.mark.parametrize("code", ["mac_roman", "cp850"])
def test_an_encoding_that_is_guessed_is_named(write, code):
    with pytest.warns(ModelWarning, match=f"read as {code}"):
        assert read(write(PLAIN.encode(code), "t.csv"))[0][0] == "électrique"


def test_every_row_left_out_is_noted(write):
    table = read_table(write("Report\n" + PLAIN + "# checked\nTotal,1253.75\n", "t.csv"), FIELDS)
    assert sorted(table.reading().notes) == [
        "Left out above the table: line 1.",
        "Left out as a comment: line 5.",
        "Left out as a total: line 6.",
    ]


def test_a_cause_that_starts_with_total_is_a_cause(write):
    assert read(write(PLAIN + "Total blackout,7\n", "t.csv"))[0][-1] == "Total blackout"


def test_a_header_of_units_is_a_header(write):
    assert [column.heading for column in read_table(write("hour,mw\n1,5.5\n2,6.5\n", "t.csv")).columns] == [
        "hour",
        "mw",
    ]


def test_identifiers_stay_text(write):
    assert read_table(write("id,x\n1.1,a\n1.10,b\n007,c\n", "t.csv")).columns[0].cells == ["1.1", "1.10", "007"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("cause,downtime\n", "no rows"),
        ("cause,downtime\na,1\nb,2,5\n", "t.csv:3.*more cells than the header"),
        ('cause,downtime\n"a,1\nb,2\nc,3\n', "t.csv:2.*quote"),
        ("cause,downtime\na,1\nb,about 2\n", "t.csv:3: downtime: 'about 2' is not a number"),
        ("cause,downtime\na,1\nb,\n", "t.csv:3.*an empty cell"),
        ("cause\tdowntime\na\t1,234\nb\t2,345\n", "--decimal"),
        ("cause,downtime,downtime\na,1,2\n", "choose one with --downtime"),
        ("cause,lost\na,1\n", "name it with --downtime"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x01\x02", "not text"),
        (b"PK\x03\x04 broken", "not a workbook"),
    ],
)
def test_bad_tables_are_refused_with_their_cause(write, content, message):
    with pytest.raises(DataError, match=message):
        read(write(content, "t.csv"))


@pytest.mark.parametrize(("mark", "first"), [(",", 1.234), (".", 1234)])
def test_the_decimal_mark_can_be_named(write, mark, first):
    assert read(write("cause\tdowntime\na\t1,234\nb\t2,345\n", "t.csv"), decimal=mark)[1][0] == first


def test_cells_in_other_units_are_converted_to_the_headings(write):
    column = read_table(write("cause,downtime (min)\na,30\nb,2 h\nc,1h30\n", "t.csv"), FIELDS).require("downtime")
    values, unit = quantities(column)
    assert (values.tolist(), unit) == ([30, 120, 90], "min")


@pytest.fixture
def workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    stops, other = book.create_sheet("Stops"), book.create_sheet("Formulas")
    for row in (
        ["Stops"],
        [],
        ["Cause", "Downtime"],
        ["leak", 1.234],
        [None, datetime.timedelta(hours=26, minutes=30)],
    ):
        stops.append(row)
    stops.merge_cells("A4:A5")
    for row in (["cause", "hours"], ["leak", "=1+1"]):
        other.append(row)
    book.save(tmp_path / "t.xlsx")
    return tmp_path / "t.xlsx"


def test_a_workbook_gives_its_table_with_merged_cells_filled(workbook):
    assert read(workbook) == (["leak", "leak"], [1.234, 26.5])


def test_a_sheet_can_be_named(workbook):
    with pytest.raises(DataError, match="never computed"):
        read(workbook, sheet="formulas", chosen={"downtime": "hours"})
    with pytest.raises(DataError, match="did you mean 'Stops'"):
        read(workbook, sheet="Stop")


def test_a_data_frame_is_a_table():
    assert read(pd.DataFrame({"Cause": ["a", "b"], "Downtime": [1.234, 2]})) == (["a", "b"], [1.234, 2])


def test_a_demand_keeps_the_decimals_typed(write):
    assert read_demand(write("hour;mw\n1;0,1\n2;1530,77\n", "d.csv"), "mw") == [Fraction("0.1"), Fraction("1530.77")]
    with pytest.raises(DataError, match="the key 'column'"):
        read_demand(write("hour,mw\n1,2\n", "d.csv"))
    with pytest.raises(DataError, match=r"d.csv:3.*below zero"):
        read_demand(write("load\n1\n-2\n", "d.csv"))


def test_plain_text_is_split_as_quoted_text_is(write, monkeypatch):
    monkeypatch.setattr("bnmaint.data.sheets._BLOCK", 20)
    rows = "".join(f"p{i}; {i};x\n" + {3: "\n;;\n", 9: "q;1\n", 14: ";2;y\n"}.get(i, "") for i in range(20))
    plain, quoted = (read_table(write(f"Title\n\n{name};b;c\n{rows}z;0;x", "t.csv")) for name in ("a", '"a"'))
    assert [column.cells for column in plain.columns] == [column.cells for column in quoted.columns]
    assert plain.lines.tolist() == quoted.lines.tolist() == [4, 5, 6, 7, *range(10, 29)]
