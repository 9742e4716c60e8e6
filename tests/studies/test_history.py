import csv
import datetime

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bnmaint
from bnmaint import DataError, ModelWarning
from bnmaint.model.shipped import folder

COMPUTERS = folder("case_studies") / "computers" / "log.csv"
CRUSHER = folder("case_studies") / "crusher" / "stops.csv"
MARCH = {"start": "2024-03-01", "end": "2024-03-11"}
LOG = """unit,failed,restored,type,cause
P1,2024-03-02 08:00,2024-03-02 14:00,corrective,seal
p1 ,2024-03-02 10:00,2024-03-02 18:00,corrective,seal
P1,2024-03-04 00:00,2024-03-05 00:00,preventive,
P1,2024-03-07 09:00,2024-03-07 09:00,corrective,motor
P2,2024-03-10 00:00,,corrective,motor
"""


@pytest.fixture
def history(write):
    return lambda text, **options: bnmaint.history(write(text, "log.csv"), **options)


def test_the_computers():
    with pytest.warns(ModelWarning, match="trend"):
        result = bnmaint.history(COMPUTERS, start="2013-07-08", end=datetime.date(2016, 2, 15))
    total = result.overall
    assert (total.failures, total.downtime, total.mttr, total.mtbf) == pytest.approx((40, 1560, 39, 3388.2))
    assert result.units["pc3"].availability == pytest.approx(0.985294117647059)
    assert total.mtbf_interval == pytest.approx(2 * 135_528 / stats.chi2.ppf([0.975, 0.025], [82, 80]))


def test_the_crusher():
    result = bnmaint.history(CRUSHER, running_time=2426.72).to_dict()
    assert [(row["name"], row["class"]) for row in result["pareto"]["downtime"]] == [
        ("electrical", "A"),
        ("mechanical", "A"),
        ("production", "B"),
        ("control", "C"),
    ]
    assert [result["overall"][key] for key in ("mtbf", "mttr", "availability")] == pytest.approx(
        [3.361, 0.4017, 0.8933], abs=2e-4
    )


def test_overlapping_planned_instant_and_open_stops(history):
    result = history(LOG, **MARCH)
    first, second = result.units["P1"], result.units["P2"]
    assert (first.failures, first.downtime, first.planned_stops, first.planned_downtime) == (2, 10, 1, 24)
    assert (first.mtbf, first.availability, first.inherent_availability) == pytest.approx((103, 206 / 240, 206 / 216))
    assert (second.failures, second.downtime, second.open_stops) == (1, 24, 1)
    assert [(each.name, each.value) for each in result.pareto["downtime"]] == [("motor", 24), ("seal", 10)]
    assert "Joined to an earlier stop that they overlap: line 3." in result.reading.notes


@pytest.mark.parametrize("by", ["unit", "type", "1"])
def test_the_grouping_changes_no_figure(history, by):
    result = history(LOG, by=by, **MARCH)
    assert result.to_dict()["units"] == history(LOG, **MARCH).to_dict()["units"]
    assert result.pareto["failures"][0].name == ("corrective" if by == "type" else "P1")


@pytest.mark.filterwarnings("ignore::bnmaint.ModelWarning")
@pytest.mark.parametrize("seed", range(8))
def test_random_logs_against_an_hour_by_hour_count(seed):
    random, zero = np.random.default_rng(seed), pd.Timestamp("2024-01-01")
    units, starts, lengths, planned = (random.integers(0, most, 60) for most in (3, 400, 30, 2))
    down = np.zeros((3, 2, 900), bool)  # in half hours, so that stops that only touch stay apart
    hours = np.zeros((3, 2, 450), bool)
    for unit, start, length, kind in zip(units, starts, lengths + 1, planned, strict=True):
        down[unit, kind, 2 * start + 1 : 2 * (start + length)] = hours[unit, kind, start : start + length] = True
    moments = [zero + pd.to_timedelta(each, "h") for each in (starts, starts + lengths + 1, [50, 350])]
    frame = pd.DataFrame({"unit": units, "failed": moments[0], "restored": moments[1], "planned": planned})
    result = bnmaint.history(frame, start=moments[2][0], end=moments[2][1])
    for name, found in result.units.items():
        failed, stopped = hours[int(name), 0, 50:350], hours[int(name), :, 50:350].any(axis=0)
        assert (found.downtime, found.running_time) == pytest.approx((failed.sum(), 300 - stopped.sum()))
        assert found.failures == np.count_nonzero(np.diff(down[int(name), 0, 100:700] * 1, prepend=0) == 1)


def test_stops_that_only_touch_are_not_one(history):
    days = [(2, 3), (3, 4), (4, 4), (4, 4), (11, 12)]
    result = history(
        "unit,failed,restored\n" + "".join(f"P1,2024-03-{a:02},2024-03-{b:02}\n" for a, b in days), **MARCH
    )
    assert (result.overall.failures, result.overall.downtime) == (3, 48)


def test_stops_of_one_day_with_no_time_follow_each_other(history):
    total = history("date,machine,duration (min)\n2024-03-05,M,30\n2024-03-05,M,60\n2024-03-06,M,30\n", **MARCH).overall
    assert (total.failures, total.downtime) == (3, 2)


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"cause,failures,downtime\na,10,20\nb,6,32\n{label},16,52\n"
            for label in ("All causes", "Cumul annuel", "Σ")
        ),
        "cause,failures,downtime\nToutes causes,16,52\na,10,20\nb,6,32\nc,-,-\n",
        "cause,failures,downtime\na,10,20\nb,6,32\nTotal,16,52\nSource: CMMS,,\n",
        "cause,failures,downtime\nTotal loss,10,20\nEnsemble,5,30\nAll drives,1,2\n",
        "unit,cause,failures,downtime\nP,a,10,20\nP,b,5,30\nP,Total,15,50\nQ,a,1,2\nQ,Total,1,2\nTotal,Total,16,52\n",
        "cause,% failures,number of failures,% downtime,total downtime\na,62,10,38,20\nb,38,6,62,32\n",
        "cause,failures,downtime (mm:ss)\na,10,1200:00\nb,6,1920:00\n",
        "unit,failures,downtime,gravité\n101,10,20,moyenne\n102,6,32,haute\n",
        "cause,failures,downtime,repair\na,10,1 day 12:00,new seal\nb,6,16 h,none\n",
        "unit,failures,downtime\nD,10,20\nS,6,32\n",
    ],
)
def test_a_summary_counts_each_stop_once(history, text):
    total = history(text).overall
    assert (total.failures, total.downtime) == pytest.approx((16, 52))


@pytest.mark.parametrize(
    "text",
    [
        "Asset ID,Failure Date/Time,Return to Service Date/Time\nP1,2024-03-25 22:00,2024-03-26 02:30\n",
        "N° équipement,Date et heure de la panne,Date/heure de reprise\nP1,45376.9166666667,45377.1041666667\n",
        "Machine No.,Down Time,Up Time\nP1,2024-03-25 22:00,2024-03-26 02:30\n",
        "Date,Machine,Start,End,Shift\n25/03/2024,P1,22:00,02:30,PM\n",
        "Unit,Date down,Time down,Date up,Time up\nP1,25/03/2024,22:00,26/03/2024,02:30\n",
        "Unit,Failure date,Failure time,Repair date,Repair time\nP1,25/03/2024,22:00,26/03/2024,02:30\n",
        "Unit,Date de la panne,Heure,Date de reprise,Heure\nP1,25/03/2024,22:00,26/03/2024,02:30\n",
        "Asset;Date;Start time;End time\nP1;25/03/2024;22:00;02:30\n",
        "Machine,Start date,Start time,End date,End time\nP1,2024-03-25,10:00 PM,2024-03-26,2:30 AM\n",
        "N°;Équipement;Date de la panne;Durée d'arrêt (min)\n7;P1;25/03/2024 22:00;270\n",
        "unit,failed,restored\nP1,2024-03-31T00:00+01:00,2024-03-31T05:30+02:00\n",
        "Asset,Date,Duration\nP1,2024-03-25,4:30\n",
        "unit,failed,restored\nP1,2024-03-25 10:00,open\nP2,2024-03-25 09:00,2024-03-25 14:30\n",
        "Unit,Failure,From,To\nP1,leak,45376.9166667,45377.1041667\n",
    ],
)
def test_other_layouts_of_a_log(history, text):
    assert history(text).units["P1"].downtime == 4.5


def test_a_bare_window_is_in_the_zone_of_the_log(history):
    result = history("unit,failed,restored\nP1,2024-02-29T23:00-05:00,2024-03-01T02:00-05:00\n", **MARCH)
    assert (result.overall.downtime, result.window.start) == (2, "2024-03-01")


def test_the_window_defaults_to_the_log_and_says_so(history):
    result = history(LOG)
    assert result.window[:2] == ("2024-03-02 08:00", "2024-03-10")
    assert "give --start and --end" in str(result)


def test_kinds_of_stop_that_are_not_known_are_named(history):
    text = "unit,failed,restored,work type\nP1,2024-03-02,2024-03-03,BD\nP1,2024-03-05,2024-03-06,Overhaul\n"
    with pytest.warns(ModelWarning, match="counted as failures: BD, Overhaul"):
        assert history(text).overall.failures == 2
    assert history(text, planned="overhaul").overall.failures == 1


def test_a_column_of_units_of_time_names_no_machines(history):
    result = history("cause,failures,downtime,unit\nleak,2,90,min\njam,1,2,h\n")
    assert (result.overall.downtime, result.units) == (3.5, {})


def test_a_cause_that_only_mentions_planned_work_is_a_failure(history):
    text = "cause,team,failures\nmissed preventive work,a,2\nMaintenance préventive,b,5\n"
    assert history(text).overall.failures == 2


def test_a_summary_can_be_ranked_by_any_column(history):
    assert history("section,team,failures\nkiln,a,2\nmill,b,5\n", by="team").pareto["failures"][0].name == "b"


def test_a_list_of_stops_without_dates_is_a_summary(history):
    result = history("N,Motif,Durée (min)\n1,jam,30\n2,Jam,90\n3,planned change,60\n4,belt,15\n", **MARCH)
    assert (result.overall.failures, result.overall.downtime, result.overall.running_time) == (3, 2.25, 236.75)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("unit,failed,restored\nP1,2024-06-20,2024-06-18\n", {}, "log.csv:2.*before it failed"),
        ("unit,failed,restored\nP1,2024-06-20,\nP1,2024-06-22,2024-06-23\n", {}, "log.csv:2.*stopped again"),
        ("unit,failed,restored\nP1,2024-06-20,2024-06-21\n,2024-06-22,2024-06-23\n", {}, "log.csv:3.*no unit"),
        ("unit,failed,restored\nP1,,2024-06-21\nP1,2024-06-22,2024-06-23\n", {}, "log.csv:2.*no day"),
        ("unit,failed,closed on\nP1,2024-06-20,2024-06-21\n", {}, "--restored"),
        ("cause,failures,downtime\na,-1,3\n", {}, "log.csv:2.*negative"),
        ("cause,failures,downtime\na,0,3\n", {"running_time": 9, "output": "m.yaml"}, "downtime from failures"),
        ("a,b\nx,1\n", {}, "neither a log"),
        (LOG, {"start": "2024-04-01", "end": "2024-03-01"}, "window.*empty"),
        (LOG, {"start": "01/03/2024"}, "--start.*--day-first"),
        (LOG, {"day_first": True, "month_first": True}, "only one"),
        (LOG, {"confidence": 2}, "--confidence"),
        (LOG, {"output": "model.txt"}, "must end in .yaml"),
    ],
)
def test_bad_logs_are_refused(history, text, options, message):
    with pytest.raises(DataError, match=message):
        history(text, **options)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [("P1", 32, 1), ("P1", 87, 1), ("P1", 87, 0), ("P2", 216, 1)]),
        ({"first_runs": False}, [("P1", 87, 1), ("P1", 87, 0)]),
        ({"planned_renews": True}, [("P1", 32, 1), ("P1", 30, 0), ("P1", 57, 1), ("P1", 87, 0), ("P2", 216, 1)]),
    ],
)
def test_the_lifetimes_written(history, tmp_path, options, expected):
    history(LOG, lifetimes=tmp_path / "lives.csv", **MARCH, **options)
    rows = list(csv.reader((tmp_path / "lives.csv").read_text().splitlines()))[1:]
    assert [(unit, float(hours), int(event)) for unit, _, hours, event in rows] == expected


def test_no_name_becomes_a_formula_and_the_log_is_never_overwritten(history, tmp_path):
    history(LOG.replace("P2", "=1+1"), lifetimes=tmp_path / "lives.csv", **MARCH)
    assert "\n'=1+1," in (tmp_path / "lives.csv").read_text()
    with pytest.raises(DataError, match="never overwritten"):
        history(LOG, lifetimes=tmp_path / "log.csv")


@pytest.mark.parametrize("name", ["1.10", "system", "NO", "a: b #c", "É 2"])
def test_the_model_written_gives_each_units_availability(history, tmp_path, name):
    result = history(LOG.replace("P2", name) + "P3,2025-01-01,2025-01-02,,\n", output=tmp_path / "m.yaml", **MARCH)
    model = bnmaint.load(tmp_path / "m.yaml")
    found = [each["availability"] for each in bnmaint.evaluate(model).to_dict()["components"].values()]
    assert found[:2] == pytest.approx([result.units[each].inherent_availability for each in ("P1", name)])
    assert len(model.uncertain) == 6


def test_the_command(cli, write, tmp_path):
    done = cli("history", write(LOG, "log.csv"), "--start", "2024-03-01", "--plot", tmp_path / "p.svg")
    assert "P2 (still down)" in done.out
    assert "Downtime (h) by cause" in (tmp_path / "p.svg").read_text()
    assert cli("history", CRUSHER, "--json").json["overall"]["mtbf"] is None
