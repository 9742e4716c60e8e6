import numpy as np
import pandas as pd
import pytest

import bnmaint
from bnmaint import DataError, ModelWarning
from bnmaint.data.for_models import fitted_life
from bnmaint.data.laws import LAWS
from bnmaint.data.repairs import MODELS
from bnmaint.model.shipped import folder
from tests.support import simulated_data as simulated

PRINTED = folder("case_studies") / "computers" / "printed_lifetimes.csv"
TIMES = (12, 19, 31, 44, 47, 50, 60)
pytestmark = pytest.mark.filterwarnings("ignore:.*barely known")


@pytest.fixture
def fit(write):
    return lambda text, **options: bnmaint.fit(write(text, "lives.csv"), **{"law": "weibull", "resamples": 0} | options)


def marked(heading, failure, survivor):
    return f"time,{heading}\n" + "".join(f"{time},{failure if time < 50 else survivor}\n" for time in TIMES)


def frame(law, size, watch, heading="time"):
    time, failed, entry, _ = simulated.lifetimes(law, size, watch, np.random.default_rng(2))
    return pd.DataFrame({heading: time, "event": failed, "entry": entry})


@pytest.mark.parametrize(
    "text",
    [
        marked("status (1 = censored)", 0, 1),
        marked("status (0=failed)", 0, 1),
        marked("censored (0 = yes)", 1, 0),
        marked("censored", "F", "T"),
        marked("suspended", "", "x"),
        marked("status", "Failed", "Not failed"),
        "time\n" + "".join(f"{'>' * (time >= 50)}{time}\n" for time in TIMES),
        "id,time,event\n" + "".join(f"u,{time},{int(time < 50)}\n" for time in TIMES) + "Mean,37.6,\nMax,60,\n",
    ],
)
def test_survivors_as_people_mark_them(fit, text):
    result = fit(text, law="exponential")
    assert (result.failures, result.censored, result.laws["exponential"].mttf) == pytest.approx((5, 2, sum(TIMES) / 5))


def test_a_column_that_may_mark_survivors_is_not_passed_over(fit):
    with pytest.warns(ModelWarning, match="Outcome"):
        fit(marked("Outcome", "Failed", "Removed"), law="exponential")
    with pytest.raises(DataError, match="--censored"):
        fit(marked("Censoring type", "none", "right"))
    with pytest.raises(DataError, match="--count"):
        fit(marked("Nb de pièces", 2, 4))


def test_the_forty_computers(cli, tmp_path):
    result = cli("fit", PRINTED, "--json", "--resamples", 99, "--plot", tmp_path / "p.svg").json
    weibull = result["laws"]["weibull"]
    assert [weibull[key] for key in ("shape", "scale", "aic", "ks")] == pytest.approx(
        [2.62945788, 3098.86952, 673.798109, 0.119097126], rel=1e-7
    )
    assert (result["best"], result["laws"]["exponential"]["ks_p_value"]) == ("lognormal", 0.01)
    assert "Kaplan-Meier" in (tmp_path / "p.svg").read_text()


def test_a_seed_gives_one_result_on_any_number_of_workers():
    one, two = (bnmaint.fit(PRINTED, law=["weibull", "normal"], resamples=49, seed=4, workers=n) for n in (1, 2))
    assert one.to_dict() == two.to_dict()


@pytest.mark.parametrize(
    ("rows", "shape", "scale"),
    [
        ("12,1,1\n19,1,1\n31,1,1\n44,1,1\n50,0,300\n", 1.33802381, 1265.52185),
        ("3,1,1\n10,1,8\n11,1,6\n25,1,9\n25,0,80\n", 1.75487472, 53.7789962),
    ],
)
def test_few_failures_and_heavy_ties(fit, rows, shape, scale):
    found = fit("time,event,count\n" + rows).laws["weibull"]
    assert (found.shape, found.scale) == pytest.approx((shape, scale), rel=1e-6)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (marked("Status", "Failed", "suspended"), {}),
        (marked("F/S", "F", "S"), {}),
        (marked("outcome", "F", "S"), {}),
        (marked("event", "TRUE", "FALSE"), {}),
        (marked("event", "1.0", "0.0"), {}),
        (marked("censored", 0, 1), {}),
        (marked("Suspendu", "non", "oui"), {}),
        (marked("cens", 1, 0), {"event": "cens"}),
        (marked("cens", 0, 1), {"censored": "cens"}),
        (marked("status", 2, 1), {"failure": "2"}),
        (marked("mode", "bearing", ""), {"event": "mode", "failure": "Bearing"}),
        (marked("failures,survivors", "1,0", "0,1"), {}),
        ("12\n19\n31\n44\n47\n50+\n60+\n", {}),
        (marked("event", 1, 0) + "0,0\n", {}),
    ],
)
def test_the_ways_of_marking_survivors(fit, text, options):
    result = fit(text, **options)
    assert (result.failures, result.censored) == (5, 2)
    assert result.laws["weibull"].scale == fit(marked("event", 1, 0)).laws["weibull"].scale


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (marked("cens", 1, 0), {}, "could mean failed or censored"),
        (marked("flag", 1, 0), {}, "could mean failed or censored"),
        (marked("censored", 0, 1), {"event": "censored"}, "give --censored"),
        (marked("status", 2, 1), {}, "lives.csv:2.*--failure"),
        (marked("event", 1, ""), {}, "lives.csv:7.*neither"),
        (marked("n", 1, 30), {}, "may count the units"),
        (marked("event", 0, 0), {}, "no failure"),
        (marked("entry", 13, 13), {}, "lives.csv:2.*after"),
        (marked("count", 1.5, 1), {}, "whole number"),
        ("time\n5\n0\n9\n", {}, "lives.csv:3.*zero"),
        ("time\n5\n-7\n9\n", {}, "lives.csv:3.*-7"),
        ("time\n5\n5\n5\n", {}, "same time"),
        ("unit,failed,restored\nP,2024-01-01,2024-01-02\n", {}, "--lifetimes"),
        ("time\n5\n6\n", {"law": "weibul"}, "did you mean 'weibull'"),
        (marked("count", 1, 3), {"repairable": True}, "lives.csv:7.*a row for each run"),
    ],
)
def test_bad_lifetimes_are_refused(fit, text, options, message):
    with pytest.raises(DataError, match=message):
        fit(text, **options)


def test_a_column_of_units_of_time_is_applied(fit):
    assert fit("time,unit\n2,days\n12,h\n", law="exponential").laws["exponential"].mttf == pytest.approx(30)


def test_a_column_that_may_hold_entry_ages_is_warned_of(fit):
    with pytest.warns(ModelWarning, match="--entry"):
        fit(marked("start", 3, 8))


def test_equal_lifetimes_still_give_a_rate(fit):
    assert fit("time\n5\n5\n5\n", law="exponential").laws["exponential"].rate == pytest.approx(0.2)


def test_runs_that_do_not_start_from_new_are_warned_of(fit):
    with pytest.warns(ModelWarning, match="first run"):
        fit("run,time\n2,50\n3,31\n4,44\n5,12\n6,19\n", repairable=True)


def test_a_trend_is_warned_of_and_then_modelled(tmp_path):
    rows = simulated.repaired_runs(MODELS[2], 3, 100, 0.2, 8, 600, np.random.default_rng(0))
    runs = pd.DataFrame(rows, columns=["unit", "time", "event"]).rename_axis("run").sample(frac=1, random_state=0)
    with pytest.warns(ModelWarning, match="trend"):
        bnmaint.fit(runs, law="weibull", resamples=0)
    result = bnmaint.fit(runs, law="weibull", resamples=0, repairable=True, output=tmp_path / "m.yaml")
    written = bnmaint.load(tmp_path / "m.yaml").value("components.unit.policy.corrective_restoration")
    assert written == pytest.approx(result.repairs["virtual_age"].restoration) == pytest.approx(0.2, abs=0.1)
    assert "fits best, with a restoration of" in str(result)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("watch", ["complete", "few"])
def test_the_model_written_holds_the_law(tmp_path, law, watch):
    result = bnmaint.fit(frame(law, 200, watch, "months"), law=law, resamples=0, output=tmp_path / "m.yaml")
    model = bnmaint.load(tmp_path / "m.yaml")
    frame(law, 200, watch, "months").to_csv(tmp_path / "lives.csv", index=False)
    in_years = fitted_life(tmp_path / "lives.csv", law, "y")
    assert {key: model.value(f"components.unit.life.{law}.{key}") for key in in_years} == pytest.approx(
        in_years, rel=1e-5
    )
    assert (model.time_unit, len(model.uncertain)) == ("y", len(result.laws[law].parameters))
    if law == "weibull":
        assert in_years["scale"] == pytest.approx(result.laws[law].scale / 12)


def test_the_uncertainty_written_keeps_the_correlation_of_shape_and_scale():
    result = bnmaint.fit(frame("weibull", 2000, "few"), law="weibull", resamples=0)
    model, random = bnmaint.load(result.to_model()), np.random.default_rng(0)
    draws = {
        path: prior.parameters["median"] * prior.parameters["error_factor"] ** (random.normal(size=20_000) / 1.645)
        for path, prior in model.uncertain.items()
    }
    shape, scale = (model.numbers.vary(draws).at(f"components.unit.life.weibull.{key}") for key in ("shape", "scale"))
    b10 = scale * (-np.log(0.9)) ** (1 / shape)
    assert np.quantile(b10, [0.025, 0.975]) == pytest.approx(result.laws["weibull"].intervals["b10"], rel=0.01)
