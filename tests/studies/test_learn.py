import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bnmaint
from bnmaint import DataError, ModelError, ModelWarning

ORDERS = """order,maintenance_type,effectiveness,spare
1,preventive,total,available
2,preventive,imperfect,missing
3,preventive,partial,available
4,preventive,total,
5,corrective,total,available
6,corrective,partial,available
7,corrective,,available
8,,total,missing
"""
COUNTS = {
    "maintenance_type.preventive": (4, 7),
    "effectiveness.corrective_total": (1, 2),
    "effectiveness.preventive_total": (2, 4),
    "effectiveness.preventive_imperfect": (1, 4),
    "logistics.no_spare": (2, 7),
}
RUST = """motif: rust
parameters: {humid: {default: 0.2}, dry_failure: {}, humid_factor: {default: 1}}
nodes:
  climate:
    states: [dry, humid]
    table: [{then: {humid: humid, dry: rest}}]
  casing:
    states: [down, up]
    table:
      - when: {climate: humid}
        then: {up: (1 - dry_failure) * humid_factor, down: rest}
      - then: {up: 1 - dry_failure, down: rest}
output: casing
"""
pytestmark = pytest.mark.filterwarnings("ignore:.*the model assumes")


@pytest.fixture
def learn(write):
    return lambda text, **options: bnmaint.learn(write(text, "orders.csv"), **options)


def counts(result):
    return {key: (each.count, each.trials) for key, each in result.parameters.items()}


def test_counts_by_hand(learn):
    result = learn(ORDERS)
    assert counts(result) == COUNTS
    spare = result.parameters["logistics.no_spare"]
    assert (spare.value, spare.posterior) == (2 / 7, {"beta": {"a": 2.5, "b": 5.5}})
    assert spare.interval == pytest.approx(stats.beta(2.5, 5.5).interval(0.95))


def test_french_words_and_the_users_own(learn):
    text = ORDERS.replace("maintenance_type,effectiveness,spare", "Type de maintenance,Efficacité,Stock")
    text = text.replace("preventive", "Préventif").replace("partial", "partielle").replace("missing", "KO")
    assert counts(learn(text, column={"spare": "stock"}, meaning={"ko": "missing"})) == COUNTS


def test_the_work_performed_is_the_condition_where_it_is_recorded(learn):
    rows = ["preventive,missed,corrective,total", "preventive,missed,preventive,partial"]
    rows += ["preventive,false alarm,preventive,total", "corrective,missed,corrective,partial"]
    found = counts(learn("maintenance_type,observation,performed,effectiveness\n" + "\n".join(rows)))
    assert (found["observation.missed"], found["observation.false_alarm"]) == ((3, 4), (1, 4))
    assert found["observation.missed_to_corrective"] == found["effectiveness.corrective_total"] == (1, 2)


def test_an_outcome_without_its_condition_teaches_nothing(learn):
    result = learn("effectiveness,spare\ntotal,missing\npartial,available\n")
    assert list(result.parameters) == ["logistics.no_spare"]
    assert "'effectiveness' tells nothing without" in str(result)


def test_a_users_motif_with_a_complement_and_a_factor(learn, write, tmp_path):
    text = "climate,casing\n" + "dry,up\n" * 9 + "dry,down\n" + "humid,up\n" * 3 + "humid,down\n" * 2
    result = learn(text, motifs=write(RUST, "own/rust.yaml"), output=tmp_path / "m.yaml")
    values = {key: each.value for key, each in result.parameters.items()}
    assert values == pytest.approx({"humid": 1 / 3, "dry_failure": 0.1, "humid_factor": 0.6 / 0.9})
    assert bnmaint.evaluate(tmp_path / "m.yaml").availability == pytest.approx(12 / 15)
    assert "motifs: [own/rust.yaml]" in (tmp_path / "m.yaml").read_text()


def test_a_users_motif_in_a_slot(learn, write):
    own = write("motif: coast\nextends: environment\n", "coast.yaml")
    result = learn("environment\nnominal\nnon-nominal\n", motifs=own, set={"environment.motif": "coast"})
    assert counts(result) == {"environment.non_nominal": (1, 2)}
    assert bnmaint.load(result.to_model()).value("types.unit.environment.non_nominal") == 0.5


def test_the_intervals_of_a_factor_cover_at_their_stated_rate():
    random, held = np.random.default_rng(0), []
    for _ in range(60):
        pressed = random.random(300) < 0.4
        effective = random.random(300) < 0.9 * np.where(pressed, 0.7, 1)
        states = {
            "pressure": np.where(pressed, "present", "absent"),
            "crew": np.where(effective, "effective", "ineffective"),
        }
        found = bnmaint.learn(pd.DataFrame(states), motif="maintained").parameters
        truth = {"crew.ineffective": 0.1, "crew.factors.pressure.present": 0.4, "crew.factors.pressure.factor": 0.7}
        held += [found[key].interval[0] < value < found[key].interval[1] for key, value in truth.items()]
    assert 0.9 < np.mean(held) < 0.995


@pytest.mark.parametrize("motif", ["maintained", "maintained_cycle", "aging", "logistics"])
def test_the_model_written_loads_for_each_motif(learn, tmp_path, motif):
    with pytest.warns(ModelWarning, match="the model assumes"):
        learn(ORDERS, motif=motif, output=tmp_path / "m.yaml")
    model = bnmaint.load(tmp_path / "m.yaml")
    assert model.uncertain["types.unit.logistics.no_spare"].parameters == {"a": 2.5, "b": 5.5}
    assert "# Assumed" in (tmp_path / "m.yaml").read_text()


def test_shares_that_add_up_to_one_still_do_once_written(learn, write, tmp_path):
    own = """motif: grade
parameters: {a: {}, b: {}, c: {}}
nodes:
  mark: {states: [x, y, z], table: [{then: {x: a, y: b, z: c}}]}
output: mark
"""
    learn("mark\n" + "x\n" * 4 + "y\nz\n", motifs=write(own, "grade.yaml"), output=tmp_path / "own.yaml")
    assert "a: 0.666666" in (tmp_path / "own.yaml").read_text()
    bnmaint.load(tmp_path / "own.yaml")
    orders = "maintenance_type,effectiveness\n" + "preventive,total\n" * 20 + "preventive,imperfect\n"
    learn(orders, output=tmp_path / "m.yaml")
    assert bnmaint.load(tmp_path / "m.yaml").value("types.unit.effectiveness.preventive_total") == pytest.approx(
        20 / 21
    )


@pytest.mark.parametrize(
    ("text", "options", "error", "message"),
    [
        (ORDERS.replace("imperfect", "imperfet"), {}, DataError, "orders.csv:3.*did you mean 'imperfect'"),
        ("a,b\nx,y\n", {}, DataError, "no column records a node"),
        ("effectiveness\ntotal\npartial\n", {}, DataError, "no parameter"),
        (ORDERS, {"column": {"spar": "spare"}}, DataError, "no node 'spar'"),
        (ORDERS, {"motif": "maintaned"}, ModelError, "did you mean 'maintained'"),
    ],
)
def test_bad_work_orders_are_refused(learn, text, options, error, message):
    with pytest.raises(error, match=message):
        learn(text, **options)


def test_the_command(cli, write, tmp_path):
    settings = ["--set", "availability.total=0.9", "--set", "effectiveness.restoration=[0.8, 0.6]"]
    done = cli("learn", write(ORDERS, "o.csv"), *settings, "-o", tmp_path / "m.yaml", "--plot", tmp_path / "p.svg")
    assert (done.err, "Beta(2.5, 5.5)" in done.out) == ("", True)
    assert "restoration: [0.8, 0.6]" in (tmp_path / "m.yaml").read_text()
    assert "2 of 7" in (tmp_path / "p.svg").read_text()


def test_a_last_order_that_restores_totally_is_no_total(write):
    text = "order,effectiveness,maintenance_type,count\n1,partial,corrective,4\n2,total,corrective,1\n3,total,,5\n"
    with pytest.warns(bnmaint.ModelWarning, match="each row counts as one"):
        assert bnmaint.learn(write(text, "orders.csv")).reading.rows == 3
