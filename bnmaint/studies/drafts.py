"""A model written from data, and what the studies of data share besides."""

from __future__ import annotations

import math
import os
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from bnmaint.data.files import FilePath, write_file
from bnmaint.errors import DataError, Problem

_PERCENTILE_95 = 1.6448536269514722
_TAKEN = ("system",)


@dataclass(frozen=True)
class Draft:
    """`document` is what `bnmaint.load` takes. `remarks` head the file, as comments."""

    document: dict[str, Any]
    remarks: Sequence[str] = ()

    def text(self) -> str:
        head = "".join(f"# {line}\n" for remark in self.remarks for line in textwrap.wrap(_printable(remark), 110))
        dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
        style: dict[str, Any] = {"sort_keys": False, "default_flow_style": None, "allow_unicode": True, "width": 112}
        return head + yaml.dump(_rounded(self.document), Dumper=dumper, **style)

    def write(self, file: FilePath, source: object) -> None:
        write_file(file, self.text(), inputs_of(source))


def inputs_of(source: object) -> list[FilePath]:
    return [source] if isinstance(source, str | os.PathLike) else []


def require_model_name(file: FilePath | None) -> None:
    if file is not None and Path(file).suffix.lower() not in (".yaml", ".yml"):
        raise DataError(Problem("--output writes a model, so its name must end in .yaml", str(file)))


def confidence_level(confidence: float | str) -> float:
    """A share, from `0.9`, `90` or `90%`."""
    try:
        level = float(str(confidence).replace(",", ".").rstrip("% "))
    except ValueError:
        level = math.nan
    level = level / 100 if level >= 50 else level
    if not 0.5 <= level <= 0.9999:
        raise DataError(f"--confidence {confidence}: give a level from 0.5 to 0.9999, such as 0.9")
    return level


def lognormal_prior(median: float, log_error: float) -> dict[str, Any]:
    return {"lognormal": {"median": median, "error_factor": math.exp(_PERCENTILE_95 * min(log_error, 20))}}


def model_names(names: Iterable[str]) -> list[str]:
    """Distinct names that a model allows: a name there holds no dot."""
    found = dict.fromkeys(_TAKEN)
    for name in names:
        plain = candidate = _printable(name).replace(".", "_").strip() or "unit"
        copy = 1
        while candidate in found:
            copy += 1
            candidate = f"{plain}_{copy}"
        found[candidate] = None
    return list(found)[len(_TAKEN) :]


def _printable(text: str) -> str:
    return text if text.isprintable() else "".join(each if each.isprintable() else " " for each in text)


def _rounded(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(item) for item in value]
    return float(f"{value:.10g}") if isinstance(value, float) else value
