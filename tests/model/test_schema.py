import json
from importlib.resources import files

import jsonschema
import pytest
import yaml

import bnmaint
from bnmaint.model import shipped
from tests.support.random_models import random_model

SHIPPED = json.loads(files("bnmaint").joinpath("bnmaint.schema.json").read_text())
MODELS = [*shipped.folder("case_studies").glob("*/*.yaml"), files("bnmaint.model") / "starter.yaml"]


def faults(document):
    as_an_editor_sees_it = json.loads(json.dumps(document))
    return list(jsonschema.Draft7Validator(SHIPPED).iter_errors(as_an_editor_sees_it))


def test_the_shipped_schema_is_current_and_valid(cli):
    assert cli("schema").json == bnmaint.schema() == SHIPPED, "run: bnmaint schema > bnmaint/bnmaint.schema.json"
    jsonschema.Draft7Validator.check_schema(SHIPPED)


@pytest.mark.parametrize("file", MODELS, ids=lambda file: f"{file.parent.name}/{file.name}")
def test_shipped_models_pass(file):
    assert faults(yaml.safe_load(file.read_text("utf-8"))) == []


def test_random_models_pass():
    assert [fault for seed in range(10) for fault in faults(random_model(seed))] == []


@pytest.mark.parametrize(
    "component",
    [
        {"availability": 95},
        {"availabilty": 0.9},
        {"motif": "maintained", "enviroment": {}},
        {"motif": "maintained", "observation": {"missed": 2}},
        {"motif": "aging", "life": {"weibul": {}}},
        {"motif": "aging", "policy": {"kind": "often"}},
    ],
)
def test_faults_are_flagged(component):
    assert faults({"components": {"pump": component}, "system": "pump"})
