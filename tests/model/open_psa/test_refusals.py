import pytest

import bnmaint
from tests.support.open_psa import TIME, basic, event, gate, one_event, parameter, tag, tree

A, TOP = basic("a", 0.1), gate("top", event("a"))


def grouped(model, *factors, members="ab"):
    listed = tag("members", *(tag("basic-event", name=name) for name in members))
    return tree(TOP, tag("define-CCF-group", listed, tag("distribution", 0.1), *factors, name="G", model=model))


REFUSALS = [
    ("", "t.xml: the file is empty"),
    ("<opsa-mef>\n<model-data>\n</opsa-mef>", "t.xml:3: this is not well-formed XML: mismatched tag"),
    ("<opsa-mef name='é'>\n".encode() + b"<!-- \xe9 -->", "t.xml:2: the byte 0xE9 is not UTF-8"),
    ("<html/>", "t.xml:1: this is not an Open-PSA model"),
    ('<!DOCTYPE x [\n<!ENTITY a "aaaa">]>' + tree(TOP, A), "t.xml:2: the XML entity 'a' is not read"),
    ('<!DOCTYPE x [<!ENTITY a SYSTEM "data.xml">]>' + tree(TOP, "&a;"), "the XML entity 'a' is not read"),
    ('<!DOCTYPE x SYSTEM "x.dtd">' + one_event('<float value="0.1&e;"/>'), "t.xml:3: the XML entity 'e'"),
    (tree(A), "defines no gate"),
    (tree(gate("top", tag("gate", name="tip")), A), "t.xml:2: the gate 'tip' is not defined; did you mean 'top'?"),
    (tree(gate("top", tag("gate", name="a")), A), "t.xml:2: 'a' is a basic-event, not a gate"),
    (
        tree(gate("top", event("g")), gate("g", event("top"))),
        "t.xml:3: the gate 'top' depends on itself: top -> g -> top",
    ),
    (tree(gate("top", tag("basic-event", name="b"))), "t.xml:2: the basic event 'b' has no probability"),
    (tree(TOP, A, gate("a", event("top"))), "t.xml:4: 'a' is already a basic-event"),
    (tree(TOP, tag("define-component", A, name="C", role="private")), "private to its container; write 't.C.a'"),
    (tree(gate("top", tag("or")), A), "t.xml:2: <or> takes at least 1 element, not 0"),
    (tree(gate("top", tag("not", event("a"), event("a"))), A), "<not> takes 1 element, not 2"),
    (tree(gate("top", tag("atleast", event("a"), min=2)), A), "at least 2 events where at most 1"),
    (tree(gate("top", tag("atleast", event("a"))), A), 'needs the attribute min="..."'),
    (tree(gate("top", tag("atleast", event("a"), min=1, max=1)), A), "takes no max; use <cardinality>"),
    (tree(A, gate("top", tag("or", event("a"), "b"))), "t.xml:3: the text 'b' in <or> means nothing"),
    (one_event(tag("exponential", 0.1, tag("system-mission-time", 24))), "takes 0 elements, not 1"),
    (one_event(tag("parameter", 0.2, name="p"), parameter("p", 0.1)), "<parameter> takes 0 elements"),
    (one_event(tag("histogram", 0, tag("bin", 0.1, 1), tag("bin", 0.3, 3))), "SCRAM reads bins the other way"),
    (tree(gate("top", tag("pand", event("a"))), A), "<pand> is not a Boolean formula"),
    (tree(gate("top", "<not>" * 300 + event("a") + "</not>" * 300), A), "limit of 220 levels"),
    (tree(TOP, A, "<define-event-tree name='e'/>"), "t.xml:4: <define-event-tree>: event trees are not supported"),
    (tree(TOP, A, "<define-substitution/>"), "substitutions are not supported"),
    (tree(TOP, A, "<define-alignment name='p'/>"), "alignments are not supported"),
    (tree(TOP, A, basic("unused", "<extern-function name='f'/>")), "t.xml:4: <extern-function>"),
    (tree(TOP, A, "<define-gates/>"), "did you mean 'define-gate'?"),
    (tree(TOP, "<include file='t.xml'/>"), "t.xml:3: 't.xml' is included twice, or includes itself"),
    (tree(TOP, "<include file='data.xml'/>"), "t.xml:3: there is no file 'data.xml'"),
    (one_event(1.5), "t.xml:3: components.a.unavailability: must be between 0 and 1, not 1.5"),
    (one_event(tag("float", value="0,1")), "'0,1' is not a number"),
    (one_event(tag("float", value="NaN")), "'NaN' is not a number"),
    (one_event(tag("div", 0, 0)), "has no finite value"),
    (one_event(tag("exponential", -1, TIME)), "components.a.failure_rate: must be a rate of 0 or more"),
    (one_event(tag("Weibull", 1, 2, TIME)), "<Weibull> takes 4 elements, not 3"),
    (one_event(tag("periodic-test", 1, 2, TIME)), "takes 4 or 5 or 11 elements"),
    (one_event(tag("uniform-deviate", 0.2, 0.1)), "low of <uniform-deviate> must not exceed high"),
    (one_event(tag("lognormal-deviate", 0.1, 0.5, 0.95)), "error_factor of <lognormal-deviate> must be 1 or more"),
    (one_event(tag("histogram", 1, tag("bin", 0, 0.1))), "must rise"),
    (one_event(tag("parameter", name="p"), parameter("p", tag("parameter", name="p"))), "'p' depends on itself"),
    (one_event(tag("parameter", name="p", unit="fit"), parameter("p", 0.1, unit="hours-1")), "not converted"),
    (grouped("beta", tag("factor", 0.1)), "'beta' is not a common-cause model"),
    (grouped("beta-factor", tag("factor", 0.1), members="a"), "at least 2 <members>"),
    (grouped("beta-factor", tag("factor", 0.1), members="aa"), "already a member"),
    (grouped("MGL", tag("factor", 0.1, level=3)), "levels 2 to 2, not 3"),
    (grouped("alpha-factor", tag("factor", 0.1, level=2)), "level 1 is missing"),
    (grouped("phi-factor", tag("factor", 0.5), tag("factor", 0.1)), "must add up to 1, not 0.6"),
    (grouped("MGL", *[tag("factor", 0.1)] * 12, members="abcdefghijklm"), "limit of 5,000 events"),
]


@pytest.mark.parametrize(("text", "message"), REFUSALS, ids=[message for _, message in REFUSALS])
def test_a_fault_is_named_with_its_place(write, text, message):
    with pytest.raises(bnmaint.ModelError) as caught:
        bnmaint.load(write(text, "t.xml"))
    assert message in str(caught.value)


def test_included_files_and_their_faults(write):
    file = write(tree(TOP, "<include file='data/events.xml'/>"), "t.xml")
    write(tag("opsa-mef", tag("model-data", A)), "data/events.xml")
    assert bnmaint.load(file).value("components.a.unavailability") == 0.1
    write("\n" + basic("a", 7), "data/events.xml")
    with pytest.raises(bnmaint.ModelError, match=r"events\.xml:2: "):
        bnmaint.load(file)


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [
        ("UTF-8", "utf-8-sig"),
        ("UTF-8", "utf-16"),
        ("UTF-8", "cp1252"),
        ("ISO-8859-2", "iso8859-2"),
        ("latin1", "utf-8"),
    ],
)
def test_files_as_editors_save_them(write, declared, encoding):
    name = "Kocioł" if "8859" in encoding else "Échangeur"
    text = f'<?xml version="1.0" encoding="{declared}"?>\n<!DOCTYPE opsa-mef>\n'
    text += tree(gate("top", event(name)), basic(name, "<label>fuite &amp; casse</label><float value=' 1E-2 '/>"))
    model = bnmaint.load(write(text.replace("\n", "\r\n").encode(encoding), "t.xml"))
    assert (model.components[name].description, model.components[name].line) == ("fuite & casse", 5)
