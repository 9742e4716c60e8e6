"""SCRAM, the peer for fault trees."""

import shutil
import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

SCRAM = shutil.which("scram")
MISSING = "scram is not installed (Debian and Ubuntu: apt install scram)"


def scram(file, *options, timeout=60):
    """For each top gate, its probability to six digits and its number of minimal cut sets."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.xml"
        command = [SCRAM, "--bdd", "--probability", "true", "--ccf", "true", *map(str, options), "-o", report, file]
        done = subprocess.run(command, capture_output=True, text=True, timeout=timeout, check=False)
        assert done.returncode == 0, done.stderr
        sums = ElementTree.parse(report).iter("sum-of-products")
        return {each.get("name"): (float(each.get("probability")), int(each.get("products"))) for each in sums}
