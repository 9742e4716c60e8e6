"""How soon the explorer shows a change on a plant of 100 components, from the event to the redrawn page in Chromium.

Run with `python -m tests.benchmarks.explore`. No state comes twice, so no answer is from a cache. It ends with status 1
when an answer is wrong or the target is missed.
"""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml
from playwright.sync_api import sync_playwright

import bnmaint
from tests.support import plant

SIZE, CHANGES, TARGET_MS = 100, 20, 100
TIMED = """async ([selector, value]) => {
  const control = document.querySelector(selector), start = performance.now();
  const done = new Promise((resolve) => new MutationObserver((_, watcher) => {
    if (document.body.ariaBusy === "false") { watcher.disconnect(); requestAnimationFrame(resolve); }
  }).observe(document.body, { attributes: true }));
  if (value === null) control.click();
  else { control.value = value; control.dispatchEvent(new Event("input", { bubbles: true })); }
  await done;
  return performance.now() - start;
}"""


def measure(page, url):
    def timed(selector, value=None):
        return page.evaluate(TIMED, [selector, value])

    page.goto(f"{url}?given.system=down")
    page.wait_for_selector("body[aria-busy=false]")
    times = {"open a component": [], "observe a state": [], "force a state": []}
    for i in range(CHANGES):
        times["open a component"].append(timed(f'[data-open="c{i + 1}"]'))
        times["observe a state"].append(timed(f'[data-given="c{i + 1}.effectiveness"][data-state="partial"]'))
        times["force a state"].append(timed(f'[data-do="c{i + 1}.logistics"][data-state="ready"]'))
    page.goto(f"{url}?given.c0=down")
    page.wait_for_selector("body[aria-busy=false]")
    times["move a slider"] = [timed(f'[data-slide="{plant.NON_NOMINAL}"]', (20 + i) / 100) for i in range(CHANGES)]
    return times, page.inner_text('[data-figure="Availability"]')


def main():
    document = {**plant.plant(SIZE), "downtime_cost": 100}
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        file = Path(folder, "plant.yaml")
        file.write_text(yaml.safe_dump(document))
        words = [sys.executable, "-m", "bnmaint", "explore", file, "--port", "0", "--json"]
        with subprocess.Popen(words, stdout=subprocess.PIPE) as server:
            try:
                page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
                times, shown = measure(page, json.loads(server.stdout.readline())["url"])
            finally:
                server.terminate()
    last = bnmaint.query(document, given={"c0": "down"}, set={plant.NON_NOMINAL: (19 + CHANGES) / 100})
    for change, each in times.items():
        print(f"{change:18} median {statistics.median(each):4.0f} ms, slowest {max(each):4.0f} ms")
    right = shown == f"{last.availability:.6f}"
    print(f"The page shows {shown}, {'as' if right else 'UNLIKE'} the library. The target is {TARGET_MS} ms.")
    return int(not right or max(map(statistics.median, times.values())) > TARGET_MS)


if __name__ == "__main__":
    sys.exit(main())
