import re

from hypothesis import given
from hypothesis import strategies as st

from bnmaint.views.identifiers import PLAIN, identifiers


def test_a_name_that_is_allowed_is_never_displaced():
    assert identifiers(["pump a", "pump.a", "pump_a", "Échangeur 2", "010", "泵"]) == {
        "pump a": "pump_a_2",
        "pump.a": "pump_a_3",
        "pump_a": "pump_a",
        "Échangeur 2": "Echangeur_2",
        "010": "n_010",
        "泵": "n",
    }


def test_reserved_words_and_case():
    assert identifiers(["Node", "P", "p"], reserved=["node"], ignore_case=True) == {
        "Node": "Node_2",
        "P": "P",
        "p": "p_2",
    }


@given(st.lists(st.text("aA_2 .é\n", max_size=4), max_size=30))
def test_identifiers_are_plain_and_distinct(names):
    found = identifiers(names, ignore_case=True)
    assert set(found) == set(names)
    assert all(re.fullmatch(PLAIN, each) for each in found.values())
    assert len({each.lower() for each in found.values()}) == len(found)
