import shlex
from urllib.parse import urlencode

import pytest
import yaml
from playwright.sync_api import expect

import bnmaint
from bnmaint.model import shipped
from bnmaint.views.explore.server import application
from bnmaint.views.explore.watching import Watched

HOUSE = "compressor_house"
MARKUP = "<img src=x onerror=alert(1)> \"a\" & 'b'"
expect.set_options(timeout=30_000)


def shows(page, availability):
    expect(page.locator('[data-figure="Availability"]')).to_have_text(f"{availability:.6f}")
    expect(page.locator("body")).to_have_attribute("aria-busy", "false")


def state_button(page, kind, node, state):
    return page.locator(f'[data-{kind}="{node}"][data-state="{state}"]').first


@pytest.fixture(scope="module")
def house(browser, serve):
    return serve(HOUSE)


def test_a_click_gives_the_librarys_numbers(page, house):
    page.goto(house)
    shows(page, 0.976368)
    state_button(page, "given", "K1.effectiveness", "total").click()
    seen = bnmaint.query(HOUSE, given={"K1.effectiveness": "total"})
    shows(page, seen.availability)
    expect(state_button(page, "given", "K1.performed", "corrective")).to_contain_text(
        f"{seen.posteriors['K1.performed']['corrective']:.4f}"
    )
    expect(page.locator(".card.seen")).to_contain_text("seen")
    state_button(page, "do", "K1.effectiveness", "total").click()
    shows(page, bnmaint.query(HOUSE, do={"K1.effectiveness": "total"}).availability)
    expect(page.locator(".card.forced")).to_contain_text("forced")
    expect(page.locator(".card.seen")).to_have_count(0)
    page.go_back()
    shows(page, seen.availability)


def test_keyboard_slider_scenario_pin_and_copies(page, house, cli, write):
    page.goto(house)
    page.locator("#scenario").select_option("third_compressor")
    shows(page, bnmaint.evaluate(HOUSE, scenario="third_compressor").availability)
    page.locator("#pin").press("Enter")
    expect(page.locator("#pins")).to_contain_text("scenario third_compressor")
    page.locator('[data-slide="shared.site.non_nominal"]').press("End")
    moved = bnmaint.evaluate(HOUSE, scenario="third_compressor", set={"shared.site.non_nominal": 1})
    shows(page, moved.availability)
    expect(page.locator('[data-figure="Cost rate"]')).to_have_text(f"{moved.cost_rate:.6g} EUR/h")
    expect(page.locator('[data-slide="shared.site.non_nominal"]')).to_be_focused()
    page.reload()
    shows(page, moved.availability)
    assert cli(*shlex.split(page.inner_text("#command"))[1:], "--json").json["availability"] == moved.availability
    document = yaml.safe_load(shipped.case_studies()[HOUSE].read_text()) | yaml.safe_load(page.inner_text("#yaml"))
    assert bnmaint.evaluate(document, scenario="explored").availability == moved.availability
    page.locator('[data-open="dryer"]').press("Enter")
    state_button(page, "do", "dryer", "down").press("Space")
    shows(page, 0)
    expect(state_button(page, "do", "dryer", "down")).to_be_focused()


def test_impossible_evidence_keeps_the_state(page, house):
    page.goto(f"{house}?given.dryer=down&given.system=up")
    expect(page.locator("#messages")).to_contain_text("impossible")
    expect(page.locator('[data-figure="Availability"]')).to_have_text("-")
    page.locator('[data-drop="given.system"]').click()
    shows(page, 0)
    expect(page.locator("#messages")).to_have_text("")


def test_it_follows_the_file_and_a_name_stays_text(page, serve, write):
    def model(availability):
        parts = {MARKUP: {"availability": availability}, "b": {"availability": 0.5}}
        return write(yaml.safe_dump({"name": MARKUP, "components": parts, "system": {"series": list(parts)}}))

    page.goto(serve(model(0.9)) + "?given.b=up")
    shows(page, 0.9)
    expect(page.locator("h1")).to_have_text(MARKUP)
    model(95)
    expect(page.locator("#messages")).to_contain_text("out of range")
    model(0.75)
    shows(page, 0.75)
    page.get_by_role("button", name=MARKUP).first.click()
    page.get_by_role("button", name=f"Force {MARKUP} = up").click()
    shows(page, 1)
    assert page.locator("img").count() == 0


@pytest.mark.parametrize("width", [1366, 390])
def test_nothing_is_cut(page, house, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(f"{house}?given.K1.maintenance_type=corrective&do.K1.logistics.spare=missing")
    expect(page.locator(".card.forced")).to_be_visible()
    cut = "all => all.filter(each => each.scrollWidth > each.clientWidth + 1).map(each => each.innerText)"
    assert page.eval_on_selector_all("html, .title, .bar, .box", cut) == []


@pytest.fixture(scope="module")
def client():
    return application(Watched(HOUSE, None, {}, None, None)).test_client()


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "plant.example"},
        {"Host": "localhost.example"},
        {"Origin": "http://plant.example"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_other_sites_are_refused(client, headers):
    assert client.get("/view").status_code == 200
    assert client.get("/view", headers=headers).status_code == 403


def test_a_request_is_bounded_and_names_no_file(client, write):
    assert client.get("/view?find=" + "a" * 70_000).status_code == 414
    assert client.post("/view").status_code == 405
    assert client.get("/static/../templates/explore.html").status_code == 404
    file = write("load\n1234\n", "load.csv")
    for path, value in (("demand.file", file), ("motifs", file), ("downtime_cost", f"{{file: {file}}}")):
        answer = client.get("/view?" + urlencode({f"set.{path}": value})).json
        assert "availability" not in answer
        assert "alert" in answer["html"]["messages"]


@pytest.mark.filterwarnings("ignore::bnmaint.ModelWarning")
@pytest.mark.parametrize("name", ["water_heater", "multistate_line", "crusher", "loader", "rest_and_work"])
def test_case_studies_open(name):
    answer = application(Watched(name, None, {}, None, None)).test_client().get("/view").json
    assert answer["availability"] == pytest.approx(bnmaint.evaluate(name).availability)
