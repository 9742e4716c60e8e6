// The address holds the whole state. Each change rewrites it, and the server draws the regions again.
const MOST_PINS = 6;
const element = (id) => document.getElementById(id);
const drawn = new Map();
let edition = null;
let busy = false;
let stale = false;
let sliding = false;

const state = () => new URLSearchParams(location.search);
const isSupposed = (key) => key === "scenario" || key.includes(".");

function change(edit, { replace = false } = {}) {
  const next = state();
  edit(next);
  history[replace ? "replaceState" : "pushState"](null, "", `?${next}`);
  refresh();
}

function suppose(next, pairs) {
  for (const key of [...next.keys()].filter(isSupposed)) next.delete(key);
  for (const [key, value] of pairs) next.set(key, value);
}

function setPins(next, edit) {
  const pins = edit(next.getAll("pin"));
  next.delete("pin");
  for (const pin of [...new Set(pins)].slice(-MOST_PINS)) next.append("pin", pin);
}

// A node is seen or forced, never both.
function toggle(kind, other, node, value) {
  change((next) => {
    const same = next.get(`${kind}.${node}`) === value;
    next.delete(`${other}.${node}`);
    if (same) next.delete(`${kind}.${node}`);
    else next.set(`${kind}.${node}`, value);
  });
}

const identity = (control) => `${control.id} ${JSON.stringify({ ...control.dataset })}`;

// Keyboard focus and scrolling outlive the redrawing.
function redraw(region, html) {
  const focused = region.contains(document.activeElement) && identity(document.activeElement);
  const scrolled = [...region.querySelectorAll("[data-keep]")].map((each) => [each.scrollLeft, each.scrollTop]);
  region.innerHTML = html;
  region.querySelectorAll("[data-keep]").forEach((each, i) => each.scrollTo(...(scrolled[i] ?? [0, 0])));
  if (focused) {
    const controls = [...region.querySelectorAll("button, input, select")];
    (controls.find((each) => identity(each) === focused) ?? controls[0] ?? element("pin")).focus({ preventScroll: true });
  }
}

function show(view) {
  edition = view.edition;
  document.title = element("title").textContent = view.title;
  element("command").textContent = view.command;
  element("yaml").textContent = view.yaml;
  for (const [name, html] of Object.entries(view.html)) {
    if (drawn.get(name) === html || (name === "levers" && (sliding || stale))) continue;
    drawn.set(name, html);
    redraw(element(name), html);
  }
  fitNetwork();
}

function fitNetwork() {
  const frame = document.querySelector("#network .fitted");
  if (!frame) return;
  const fit = innerWidth <= 700 ? 1 : (frame.clientWidth - 8) / frame.style.getPropertyValue("--width");
  frame.firstElementChild.style.zoom = Math.min(1, Math.max(fit, 0.75));
}

async function ask(path) {
  try {
    const answer = await (await fetch(path)).json();
    element("lost").hidden = true;
    return answer;
  } catch {
    element("lost").hidden = false;
    return null;
  }
}

// One request at a time: a slider moves faster than answers come, and only its last place matters.
async function refresh() {
  stale = true;
  if (busy) return;
  busy = true;
  document.body.setAttribute("aria-busy", "true");
  while (stale) {
    stale = false;
    const view = await ask(`/view${location.search}`);
    if (view) show(view);
    else edition = null;
  }
  busy = false;
  document.body.setAttribute("aria-busy", "false");
}

async function copy(what) {
  try {
    await navigator.clipboard.writeText(element(what).textContent);
    element("copied").textContent = "Copied.";
  } catch {
    getSelection().selectAllChildren(element(what));
    element(what).scrollIntoView();
    element("copied").textContent = "Selected below; copy it by hand.";
  }
  setTimeout(() => (element("copied").textContent = ""), 2500);
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (!button) return;
  const data = button.dataset;
  if ("given" in data) toggle("given", "do", data.given, data.state);
  else if ("do" in data) toggle("do", "given", data.do, data.state);
  else if ("open" in data) change((next) => next.set("open", data.open));
  else if ("drop" in data) change((next) => next.delete(data.drop));
  else if ("copy" in data) copy(data.copy);
  else if ("unpin" in data) change((next) => setPins(next, (pins) => pins.filter((_, i) => i !== +data.unpin)));
  else if ("recall" in data) change((next) => suppose(next, new URLSearchParams(next.getAll("pin")[+data.recall])));
  else if (button.id === "reset") change((next) => suppose(next, [["scenario", "base"]]));
  else if (button.id === "pin") {
    const supposed = new URLSearchParams([["scenario", "base"], ...[...state()].filter(([key]) => isSupposed(key))]);
    change((next) => setPins(next, (pins) => [...pins, `${supposed}`]));
  }
});

document.addEventListener("input", ({ target }) => {
  if (target.id === "find") change((next) => next.set("find", target.value), { replace: true });
  if (!("slide" in target.dataset)) return;
  target.previousElementSibling.value = target.value;
  change((next) => next.set(`set.${target.dataset.slide}`, target.value), { replace: sliding });
  sliding = true;
});

document.addEventListener("change", ({ target }) => {
  if (target.id === "scenario") change((next) => next.set("scenario", target.value));
  else if ("slide" in target.dataset) {
    sliding = false;
    drawn.delete("levers");
    refresh();
  } else if ("set" in target.dataset) {
    const key = `set.${target.dataset.set}`;
    drawn.delete("levers");
    change((next) => (target.value.trim() ? next.set(key, target.value.trim()) : next.delete(key)));
  }
});

function arrive() {
  element("find").value = state().get("find") ?? "";
  drawn.clear();
  refresh();
}

addEventListener("popstate", arrive);
addEventListener("resize", fitNetwork);
if (document.body.dataset.scenario && !location.search) {
  history.replaceState(null, "", `?${new URLSearchParams({ scenario: document.body.dataset.scenario })}`);
}
arrive();

setInterval(async () => {
  if (busy || document.hidden) return;
  const latest = await ask("/edition");
  if (!latest) edition = null;
  else if (latest.edition !== edition) refresh();
}, 700);
