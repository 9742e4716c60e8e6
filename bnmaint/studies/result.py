"""What every study returns."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from fractions import Fraction
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, ClassVar

from bnmaint.data.files import FilePath
from bnmaint.errors import Error

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Result(ABC):
    """An answer that turns into JSON, a data frame, a table or a picture.

    `view` names the module of `bnmaint.views` that shows it. That module has `page(result)` and, where there is a
    natural picture, `draw(result, figure)`.
    """

    view: ClassVar[str]

    @abstractmethod
    def _content(self) -> Mapping[str, Any]:
        """The JSON object, in which numpy values, fractions and infinities may remain."""

    @abstractmethod
    def _records(self) -> list[dict[str, Any]]:
        """The main table, a dict for each row."""

    @property
    def satisfied(self) -> bool:
        """False when engines disagree or nothing meets the constraints; the command then ends with status 1."""
        return True

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return plain(self._content())

    def to_frame(self) -> pd.DataFrame:
        """The main table."""
        import pandas as pd

        return pd.DataFrame(self._records())

    def plot(self, file: FilePath | None = None) -> Figure:
        """The result's picture, also saved when a PNG, SVG or PDF `file` is named."""
        draw = getattr(_view(self.view), "draw", None)
        if draw is None:
            raise Error(f"{self.view} has no picture")
        return _view("figures").render(lambda figure: draw(self, figure), file)

    def __str__(self) -> str:
        return _view("terminal").as_text(_view(self.view).page(self))

    def __repr__(self) -> str:
        return str(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        return _view("notebook").result_html(self, _view(self.view))


def _view(name: str) -> ModuleType:
    return import_module(f"bnmaint.views.{name}")


def plain(value: Any) -> Any:
    """`value` in JSON's own types, with None for what is infinite or undefined."""
    if isinstance(value, float | Fraction):
        return float(value) + 0.0 if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return plain(value.tolist()) if hasattr(value, "tolist") else value
