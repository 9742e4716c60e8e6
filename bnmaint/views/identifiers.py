"""Names as a file format allows them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable

PLAIN = r"[A-Za-z][A-Za-z0-9_]*"


def identifiers(
    names: Iterable[str], allowed: str = PLAIN, reserved: Iterable[str] = (), ignore_case: bool = False
) -> dict[str, str]:
    """A unique identifier for each name: the name itself where it matches the pattern `allowed` and is not `reserved`.

    The others get a plain one, of ASCII letters, digits and underscores with a letter first, which `allowed` must
    admit. With `ignore_case`, no two identifiers differ by case alone.
    """
    fold: Callable[[str], str] = str.casefold if ignore_case else str
    is_allowed = re.compile(allowed).fullmatch
    taken = {fold(word) for word in reserved}
    found = dict.fromkeys(names, "")
    for name in found:  # those that stay come first, so that no stand-in takes their place
        if is_allowed(name) and fold(name) not in taken:
            found[name] = name
            taken.add(fold(name))
    copies: dict[str, int] = {}
    for name in [name for name, kept in found.items() if not kept]:
        candidate = stem = _plain(name)
        while fold(candidate) in taken:
            copies[fold(stem)] = copies.get(fold(stem), 1) + 1
            candidate = f"{stem}_{copies[fold(stem)]}"
        found[name] = candidate
        taken.add(fold(candidate))
    return found


def _plain(name: str) -> str:
    bare = "".join(each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each))
    joined = "_".join(re.findall(r"[A-Za-z0-9]+", bare))
    return joined if joined[:1].isalpha() else f"n_{joined}".rstrip("_")
