"""A model, or a change to it, as one would type it: in YAML, or as a command."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from bnmaint.model import shipped
from bnmaint.model.model import Model
from bnmaint.model.tree import Items, Keys, Text


class _Dumper(yaml.SafeDumper):
    """Every scalar is text to the reader, so none needs quotes to keep it from being a number."""

    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012


_Dumper.add_multi_representer(Text, lambda dumper, text: dumper.represent_str(str(text)))
_Dumper.add_multi_representer(
    Keys, lambda dumper, keys: dumper.represent_mapping("tag:yaml.org,2002:map", keys.items())
)
_Dumper.add_multi_representer(Items, yaml.SafeDumper.represent_list)


def as_yaml(value: Mapping[str, Any], flow: bool | None = None) -> str:
    return yaml.dump(value, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=flow, width=110)


def model_argument(model: Model, whole_path: bool = True) -> str:
    """What stands for the model in a command."""
    file = Path(model.source.file or "model.yaml")
    if shipped.case_studies().get(file.parent.name) == file:
        return file.parent.name
    return str(file) if whole_path else file.name


def command(words: Iterable[str], options: Iterable[tuple[str, object]]) -> str:
    """The options whose value is None or empty are left out."""
    given = (word for flag, value in options if value not in (None, "") for word in (flag, str(value)))
    return shlex.join(["bnmaint", *words, *given])
