// The address holds the whole state. Each change rewrites it, and the server draws the regions again.
const MOST_PINS = 6;
const element = (id) => document.getElementById(id);
const drawn = new Map();
let edition = null;
let busy = false;
let stale = false;
let sliding = false;
let room = 0;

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

// Only what differs is touched. That is quicker than drawing afresh, and keeps focus, scrolling and a slider's drag.
function patch(old, fresh) {
  const wanted = [...fresh.childNodes];
  while (old.childNodes.length > wanted.length) old.lastChild.remove();
  wanted.forEach((node, i) => {
    const had = old.childNodes[i];
    if (!had) old.append(node);
    else if (had.nodeName !== node.nodeName || had.nodeName === "SELECT") had.replaceWith(node);
    else if (node.nodeType === Node.TEXT_NODE) had.data === node.data || (had.data = node.data);
    else if (!had.isEqualNode(node)) {
      for (const { name } of [...had.attributes]) if (!node.hasAttribute(name)) had.removeAttribute(name);
      for (const { name, value } of node.attributes) if (had.getAttribute(name) !== value) had.setAttribute(name, value);
      if (had.nodeName === "INPUT") had.value = node.getAttribute("value");
      patch(had, node);
    }
  });
}

function redraw(region, html) {
  const focused = region.contains(document.activeElement);
  const template = document.createElement("template");
  template.innerHTML = html;
  patch(region, template.content);
  if (focused && !region.contains(document.activeElement)) {
    (region.querySelector("button, input, select") ?? element("pin")).focus({ preventScroll: true });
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

// A network a little wider than the page is shrunk to fit; a much wider one scrolls.
function fitNetwork() {
  const width = element("network").querySelector(".fitted")?.style.getPropertyValue("--width");
  const fit = innerWidth <= 700 || !width ? 1 : (room - 8) / width;
  element("network").style.setProperty("--fit", Math.min(1, Math.max(fit, 0.75)));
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
    const typed = target.value.trim();
    if (!typed) target.value = target.defaultValue;
    change((next) => (typed ? next.set(key, typed) : next.delete(key)));
  }
});

function arrive() {
  element("find").value = state().get("find") ?? "";
  drawn.clear();
  refresh();
}

addEventListener("popstate", arrive);
new ResizeObserver(([{ contentRect }]) => {
  room = contentRect.width;
  requestAnimationFrame(fitNetwork);
}).observe(element("chips"));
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
