import math
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import Workbook

import bnmaint

LOADER = Path(__file__).parents[2] / "case_studies" / "loader"
ORDERS = {"occurrence_order": "A,B,C,D", "severity_order": "4,3,2,1"}
HEADER = "ID,Item,Mode,Severity,Occurrence,Detection\n"


@pytest.fixture
def ranked(write):
    def run(text, **options):
        modes = bnmaint.fmeca(write(text, "sheet.csv"), **options).modes
        return {name: mode.criticality for name, mode in modes.items()}

    return run


def test_the_loader_against_its_printed_tables():
    result = bnmaint.fmeca(LOADER / "fmeca.csv", **ORDERS)
    assert sorted(result.critical) == ["1.1", "3.1", "3.2", "4.1", "4.2", "5.1", "5.2"]
    assert [mode.rank for mode in result.modes.values()] == [1, 1, 1, 1, 5, 5, 5, 8, 8, 10, 10, 10, 13]
    assert result.matrix.cells[1][2] == ["2.1", "6.1"]
    assert result.matrix.cells[3][3] == ["3.1", "3.2", "4.1", "5.1"]
    assert result.severe == ["4.3", "5.3", "2.2"]
    assert bnmaint.fmeca(LOADER / "fmeca.csv", threshold=16, **ORDERS).critical == ["3.1", "3.2", "4.1", "5.1"]


def test_identifiers_stay_text(ranked):
    assert ranked(HEADER + "1.1,pump,leak,3,6,3\n1.10,pump,seizure,10,2,7\n") == {"1.10": 140, "1.1": 54}


@pytest.mark.parametrize(
    "mark",
    ["//", '""""', "''", "〃", "”", "idem", "Ditto", '"-""-"', "same as above", '"', ' " ', "-do-", "Ibid.", "-||-"],
)
def test_ditto_marks(write, mark):
    modes = bnmaint.fmeca(write(HEADER + f"a,pump,leak,3,6,2\nb,{mark},noise,{mark},1,{mark}\n", "s.csv")).modes
    assert (modes["b"].item, modes["b"].criticality) == ("pump", 6)


@pytest.mark.parametrize("separator", ",;\t")
def test_bare_quotes_as_ditto_marks(write, separator):
    rows = 'a,pump,"leak\nat seal",3,6,2\nb,",noise,4,1,1\nc,",",",",5\nd,valve,"2"" pipe",7,1,"'
    modes = bnmaint.fmeca(write((HEADER + rows).replace(",", separator).replace("\n", "\r\n"), "s.csv")).modes
    found = {name: (mode.item, mode.mode, mode.criticality) for name, mode in modes.items() if name != "a"}
    assert found == {"b": ("pump", "noise", 4), "c": ("pump", "noise", 20), "d": ("valve", '2" pipe', 35)}


def test_a_true_quotation_is_no_ditto_mark(ranked):
    rows = 'a,pump,3,6,leak\nb,pump,4,1,"\nnoise"\nc,",,",2,1,"wear\n"\n'
    assert ranked("ID,Item,S,O,Mode\n" + rows) == {"a": 18, "b": 4, "c": 2}


def test_a_ditto_mark_for_an_id(ranked):
    assert ranked(HEADER + "a,pump,leak,3,6,2\n//,//,noise,4,1,1\n") == {"a": 36, "a (2)": 4}


@pytest.mark.parametrize(
    "header",
    [
        "Élément;Mode de défaillance;Cause;F;G;N;C",
        "Élément;Mode de défaillance;Cause;Criticité;;;\n;;;F;G;N;C",
        "Élément;Mode de défaillance;Cause;Probabilité de non-détection;Gravité;Probabilité d’apparition;IPR",
        "Item;Mode;Cause;Probability of detection;Severity;Occurrence;RPN",
    ],
)
def test_each_score_is_found_once(ranked, header):
    assert ranked(header + "\npompe;fuite;joint;2;3;5;30\nvanne;blocage;tartre;4;3;2;24\n") == {"1": 30, "2": 24}


def test_classes_with_their_meanings_and_a_class_called_none(ranked):
    text = "Failure ID,severity,occurrence\nF1,II - Critical,None\nF2,Minor (iv),low\n"
    assert ranked(text, severity_order="IV,III,II,I", occurrence_order="none,low") == {"F1": 3, "F2": 2}


def test_merged_cells_in_a_workbook_and_in_its_csv(tmp_path, ranked):
    rows = [
        ["ID", "Item", "Failure mode", "Effect", "Severity", "Cause", "Occurrence"],
        ["P1", "pump", "leak", "spill", 7, "seal", 3],
        [None, None, None, None, None, "casing", 2],
        ["P2", None, "seizure", "stop", 9, "bearing", 4],
    ]
    book = Workbook()
    for row in [*rows, [None, None, None, "fire"]]:
        book.active.append(row)
    for cells in ("A2:A3", "B2:B5", "C2:C3", "D2:D3", "E2:E3", "A4:A5", "C4:C5", "E4:E5", "F4:F5", "G4:G5"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "sheet.xlsx")
    expected = {"P2": 36, "P1": 21, "P1 (2)": 14}
    result = bnmaint.fmeca(tmp_path / "sheet.xlsx")
    assert {name: mode.criticality for name, mode in result.modes.items()} == expected
    assert result.items["pump"].modes == tuple(expected)
    assert ranked("\n".join(",".join(str(cell or "") for cell in row) for row in rows)) == expected


def test_a_french_worksheet(ranked):
    text = "N°;Équipement;Mode de défaillance;F;G;ND\n1;pompe;fuite;0,1;3;1\n2;vanne;blocage;0,3;1;1\n"
    assert ranked(text.encode("cp1252")) == {"1": 0.3, "2": 0.3}


def test_equal_products_tie_whatever_their_rounding():
    frame = pd.DataFrame({"mode": ["a", "b", "c"], "severity": [3, 1, 1], "occurrence": [0.1, 0.3, 1e-6]})
    assert [mode.rank for mode in bnmaint.fmeca(frame).modes.values()] == [1, 1, 3]


def test_words_as_classes_and_scores_with_words(ranked):
    text = "mode,Severity rating,Likelihood\nleak,4 - Major,HIGH\nnoise,Minor (2),Très faible\n"
    assert ranked(text, occurrence_order=["tres faible", "low", "high"]) == {"1": 12, "2": 2}


def test_the_first_scores_are_taken_and_not_the_revised_ones(ranked):
    text = "Mode,Sev,Occ,Detection,Det,RPN,Action,Sev,Occ,Det,RPN\nleak,8,5,walk round,4,160,reseal,8,1,2,16\n"
    with pytest.warns(bnmaint.ModelWarning, match="is read from"):
        assert ranked(text) == {"1": 160}
    assert ranked(text.replace("160", "16"), severity="8", occurrence="9", detection="10") == {"1": 16}


def test_a_slip_in_the_printed_product_is_named(ranked):
    with pytest.warns(bnmaint.ModelWarning, match="'RPN' is not severity × occurrence on line 3"):
        assert ranked("mode,S,O,RPN\nleak,2,3,6\nnoise,4,5,25\n") == {"2": 20, "1": 6}


def test_headings_and_unscored_modes(write):
    text = HEADER + ",Pump,,,,\n1,,leak,3,2,1\n2,,noise,,,\n3,,wear,1,1,1\n"
    with pytest.warns(bnmaint.ModelWarning, match="no scores is left out of the ranking: line 4"):
        modes = bnmaint.fmeca(write(text, "s.csv")).modes
    assert {name: mode.item for name, mode in modes.items()} == {"1": "Pump", "3": "Pump"}


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        ("1,a,x,1,A,1\n2,a,y,1,B,1", {}, "sheet.csv:2.*--occurrence-order A,B"),
        ("1,a,x,1,A,1\n2,a,y,1,E,1", {"occurrence_order": "A,B"}, "sheet.csv:3.*'E' is not among"),
        ("1,a,x,1,A - F,1", {"occurrence_order": "A,B"}, "'A - F' is not among"),
        ("1,a,x,1,A,1", {"occurrence_order": "A,B,a"}, "each class once"),
        ("1,a,x,1,2,1\n2,a,y,,2,1", {}, "sheet.csv:3.*no severity"),
        ("1,a,x,1,2,1\n2,a,y,3,2,1\n3,a,z,3-4,2,1", {}, "sheet.csv:4.*'3-4' is not a score"),
        ("1,a,x,1,2,1\n2,a,y,-3,2,1", {}, "below zero"),
        ("1.1,a,x,1,2,1\n1.1,a,y,3,2,1", {}, "sheet.csv:3.*another mode on line 2"),
        ("1,//,x,1,2,1", {}, "nothing above it"),
        ('1,a,x,1,2,1\n2,",y,3,2\n3,",z,3,2,1', {}, "sheet.csv:3.*ditto mark as //"),
        ('1,a,x,1,2,1\n2, " ,y, " ,2', {}, "sheet.csv:3.*ditto mark as //"),
        ("1,a,x,1,2,1", {"threshold": math.nan}, "--threshold"),
        ("1,a,x,1,2,1", {"scenario": "s"}, "--model"),
        ("1,a,x,1,2,1", {"detection": "", "detection_order": "1,2"}, "--detection"),
    ],
)
def test_refusals(ranked, rows, options, words):
    with pytest.raises(bnmaint.DataError, match=words):
        ranked(HEADER + rows + "\n", **options)


def test_items_beside_their_importance(write):
    model = {
        "components": {
            "pump": {"unavailability": 0.1, "count": 2},
            "V": {"unavailability": 0.05, "description": "Main valve"},
            "cable": {"unavailability": 0.001},
        },
        "blocks": {"pumping": {"parallel": ["pump"]}},
        "system": {"series": ["pumping", "V", "cable"]},
    }
    sheet = write("item,S,O\nPump,9,9\nPumping,5,5\nmain valve,2,2\nroof,1,1\n", "s.csv")
    result = bnmaint.fmeca(sheet, model=model)
    down = 1 - 0.99 * 0.95 * 0.999
    pump, block, valve, roof = result.items.values()
    assert (pump.components, pump.birnbaum) == (("pump_1", "pump_2"), pytest.approx(0.1 * 0.95 * 0.999))
    assert block.birnbaum == pytest.approx(0.95 * 0.999)
    assert block.importance == pytest.approx(0.01 * 0.95 * 0.999 / down)
    assert valve.importance == pytest.approx(0.05 * 0.99 * 0.999 / down)
    assert [item.importance_rank for item in (pump, block, valve, roof)] == [2, 2, 1, None]
    assert (result.underrated, [name for name, _ in result.unlisted]) == ("main valve", ["cable"])
    with pytest.raises(bnmaint.DataError, match="no item is a component"):
        bnmaint.fmeca(write("item,S,O\nroof,1,1\n", "s.csv"), model=model)


def test_the_command_and_its_picture(cli, write, tmp_path):
    rows = "".join(f"${i}$,pump,m{i},{1 + i % 10},{(1 + i % 37) / 1000},1\n" for i in range(120))
    run = cli("fmeca", write(HEADER + rows, "s.csv"), "--plot", tmp_path / "m.svg")
    assert (run.status, "The first 30 of 120 modes" in run.out) == (0, True)
    assert "$109$" in (tmp_path / "m.svg").read_text()
    assert cli("fmeca", tmp_path / "s.csv", "--json").json["modes"]["$109$"]["rank"] == 1
