"""Names as people type them: the same whatever the case, accents, spaces or unit in brackets."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from bnmaint.data.units import table_unit

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_WORD = re.compile(r"[^\W_]+")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_ACCENTS = re.compile("[\u0300-\u036f]")
_FILLERS = frozenset(("d", "de", "des", "du", "en", "in", "l", "la", "le", "les", "of", "the"))
_MISSING = frozenset(("", "-", "--", "–", "—", "?", "n/a", "#n/a", "n.a.", "na", "nan", "nat", "null", "none", "n/d"))


def unaccented(text: str) -> str:
    """In small letters, without accents, and with the plain form of each wide or no-break character."""
    if text.isascii():
        return text.lower()
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text)).casefold().replace("œ", "oe")


def words(text: str) -> list[str]:
    return _WORD.findall(unaccented(text))


def fold(text: str) -> str:
    """Only the letters and digits: `Non-nominal` and `non_nominal` fold alike."""
    return "".join(words(text))


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


@lru_cache(maxsize=4096)
def heading_keys(heading: str) -> tuple[str, ...]:
    """What a heading is compared by: all of it, then without its brackets, then without a last word that is a unit."""
    whole, bare = _telling_words(heading), _bare_words(heading)
    unitless = bare[:-1] if bare and table_unit(bare[-1]) else bare
    return tuple(dict.fromkeys("".join(each) for each in (whole, bare, unitless) if each))


def heading_unit(heading: str) -> str:
    """The unit that a heading names, as `h` in `Downtime (hours)`, `time_h` or `hours`. Empty if it names none."""
    inside = [text.strip() for text in _BRACKETS.findall(unicodedata.normalize("NFKC", heading))]
    for text in inside:
        if re.match(r"[x×*]? ?(10|'?000)|thousand|millier|million|kh$", text.lower()):
            return text  # a multiple, such as `1000 h`, is not that unit
        units = {table_unit(word) for word in words(text) if len(word) > 1 or len(_telling_words(text)) == 1} - {None}
        if len(units) == 1:
            return str(units.pop())
    bare = _bare_words(heading)
    ends = bare[-1:] + [word for word in bare[:-1] if len(word) > 3 or word == "km"]
    return "" if "/" in heading else next(filter(None, map(table_unit, ends)), "")


def _bare_words(heading: str) -> list[str]:
    return _telling_words(_BRACKETS.sub(" ", unicodedata.normalize("NFKC", heading)))


def _telling_words(text: str) -> list[str]:
    found = words(_CAMEL.sub(" ", text))
    return [word for word in found[:-1] if word not in _FILLERS] + found[-1:]


@dataclass(frozen=True)
class Field:
    """A column that a command looks for.

    `names` are its usual headings, separated by commas, the surest first. With `holds_total`, the word `total` in
    this column is a value, and marks no totals row. A heading may add the words of `padding` to a name, as in
    `Failure date/time`. `suits` tells from a heading and its first cells whether the column can be this one. Of columns
    with one name, that which follows the column of the field `after` is taken.
    """

    name: str
    names: str
    flag: str = ""  # by default `--name`
    holds_total: bool = False
    padding: str = ""
    suits: Callable[[str, Sequence[str]], bool] | None = None
    after: str = ""

    @property
    def option(self) -> str:
        return self.flag or "--" + self.name.replace("_", "-")

    @cached_property
    def _ranks(self) -> dict[str, int]:
        keys = dict.fromkeys(key for name in self.names.split(",") for key in heading_keys(name)[:1])
        return {key: 2 * rank for rank, key in enumerate(keys)}

    def rank(self, heading: str) -> int | None:
        """The place of `heading` among the usual names; None if it is not one."""
        rank = next((self._ranks[key] for key in heading_keys(heading) if key in self._ranks), None)
        if rank is not None or not self.padding:
            return rank
        core = "".join(word for word in _bare_words(heading) if word not in self.padding.split())
        return self._ranks[core] + 1 if core in self._ranks else None

    def is_padded(self, heading: str) -> bool:
        return bool((self.rank(heading) or 0) % 2)


def factorize(items: Sequence[str]) -> tuple[list[str], np.ndarray]:
    """The distinct items in the order met, and the place of each item among them."""
    places = {item: place for place, item in enumerate(dict.fromkeys(items))}
    return list(places), np.fromiter(map(places.__getitem__, items), np.intp, len(items))


def groups_of(codes: np.ndarray) -> Iterable[np.ndarray]:
    """The rows of each code that `factorize` gave, in order."""
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1]) if len(codes) else []
