"""YAML as a tree of text with line numbers. No scalar is converted, so `NO` and `010` stay as they were typed."""

from __future__ import annotations

import datetime
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

import yaml

from bnmaint.errors import ModelError, Problem

MOST_NESTING = 990  # recent versions of the C parser stop at 1,000
MOST_MERGED_KEYS = 20_000_000
_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_DIGITS_AT_END = re.compile(r"(?:^|[-+*/ (])\d+$")
_WHOLE_NUMBER = re.compile(r"\d+")
_FENCE = re.compile(r"(?m)^(?:```+|~~~+)[^\n`]*$")
# A list under one of these keys holds names, so [1,2] is two of them.
_NAME_LISTS = ("series", "parallel", "standby", "of", "or", "and", "xor", "links", "members", "states")
_TOO_DEEP = f"the file is nested past the limit of {MOST_NESTING} levels; name inner parts under `blocks`"
_DECIMAL_COMMA = (
    "'{0},{1}' is ambiguous inside {{}} or [], where a comma separates items. For a decimal number write {0}.{1}; "
    "for two items put a space after the comma"
)


class Text(str):
    __slots__ = ("line",)
    line: int


class Keys(dict[str, "Tree"]):
    """A mapping. Its line is that of the key which holds it."""

    __slots__ = ("line",)
    line: int


class Overlay(Keys):
    """A mapping that a changed path has brought into being, and that the file does not hold."""

    __slots__ = ()


class Items(list["Tree"]):
    __slots__ = ("line",)
    line: int


Tree = Text | Keys | Items


def text(value: str, line: int = 0) -> Text:
    made = Text(value)
    made.line = line
    return made


def keys(pairs: Mapping[str, Tree] | Iterable[tuple[str, Tree]] = (), line: int = 0, kind: type[Keys] = Keys) -> Keys:
    made = kind(pairs)
    made.line = line
    return made


def items(values: Iterable[Tree] = (), line: int = 0) -> Items:
    made = Items(values)
    made.line = line
    return made


def is_blank(node: Tree) -> bool:
    return isinstance(node, Text) and node in ("", "~", "null")


def parse(source: str, file: str, problems: list[Problem]) -> Tree:
    """The one document of `source`. Faults that do not stop the reading are added to `problems`."""
    parser = _Parser(_plain_indentation(_unfenced(source, file)))
    try:
        return _Composer(file, problems).compose(parser)
    except yaml.MarkedYAMLError as failure:
        raise ModelError(*problems, _syntax_problem(failure, source, file)) from None
    except yaml.reader.ReaderError as failure:
        found = re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]", source)
        line = source.count("\n", 0, found.start()) + 1 if found else 0
        raise ModelError(Problem(f"{failure.reason}; delete the hidden character", file, line)) from None
    finally:
        parser.dispose()


def _unfenced(source: str, file: str) -> str:
    """Text copied from Markdown may keep its fence. Lines keep their numbers."""
    fences = list(_FENCE.finditer(source)) if "```" in source or "~~~" in source else []
    if not fences:
        return source
    outside = source[: fences[0].start()] + (source[fences[1].end() :] if len(fences) > 1 else "")
    if len(fences) > 1 and re.search(r"(?m)^\s*[^#\s]", outside):
        message = "this is a Markdown fence, with text outside it; keep only the YAML inside, without the fence"
        raise ModelError(Problem(message, file, source.count("\n", 0, fences[0].start()) + 1))
    return _FENCE.sub("", source)


def _plain_indentation(source: str) -> str:
    """Text pasted from a page has no-break and zero-width spaces, which YAML would take into the keys."""
    if "\t" in source:
        source = re.sub(r"(?m)^[ \t]+(?=#|$)", "", source)
    return source if source.isascii() else re.sub("[\u200b\u2060\ufeff]", "", re.sub("[\u00a0\u202f]", " ", source))


def _syntax_problem(failure: yaml.MarkedYAMLError, source: str, file: str) -> Problem:
    lines = source.split("\n")
    number = min(failure.problem_mark.line if failure.problem_mark else 0, len(lines) - 1)
    context = failure.context or ""
    if "nesting" in (failure.problem or ""):
        return Problem(_TOO_DEEP, file, number + 1)
    if "\t" in lines[number][: len(lines[number]) - len(lines[number].lstrip())]:
        return Problem("a tab character is used to indent, which YAML forbids; use spaces", file, number + 1)
    if failure.context_mark and ("flow" in context or "quoted" in context):
        number, fix = failure.context_mark.line, "close the bracket or quote opened here, and check its commas"
    elif failure.context_mark and "simple key" in context:
        number, fix = failure.context_mark.line, "write `key: value`, with a space after the colon"
    elif "mapping values" in (failure.problem or ""):
        fix = "check the indentation and the colons here and on the line before; quote a text that holds ': '"
    else:
        fix = "check the indentation, and quote a text that starts with a sign"
    return Problem(f"this is not valid YAML ({failure.problem}); {fix}", file, number + 1)


class _Composer:
    def __init__(self, file: str, problems: list[Problem]) -> None:
        self.file, self.problems = file, problems
        self.anchors: dict[str, Tree] = {}
        self.merged = 0

    def compose(self, parser: Any) -> Tree:
        documents = items()
        holder: Any = documents
        key: Text | None = None
        flow = skip = False
        above: list[tuple[Any, Text | None, bool, str | None]] = []
        last: Any = None
        next_event = parser.get_event
        while (event := next_event()) is not None:
            kind = type(event)
            node: Tree
            if kind is yaml.ScalarEvent:
                if skip and not event.value:
                    skip = False
                    continue
                node = Text(event.value)
                node.line = event.start_mark.line + 1
                skip = False
                if flow and last is not None and node[:1].isdigit() and self._split(last, event, holder, parser, above):
                    skip = type(holder) is Keys
                    continue
                last = event
                if event.anchor:
                    self.anchors[event.anchor] = node
            elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
                above.append((holder, key, flow, event.anchor))
                if len(above) > MOST_NESTING:
                    raise self._stop(_TOO_DEEP, event)
                holder = Keys() if kind is yaml.MappingStartEvent else Items()
                holder.line = event.start_mark.line + 1 if key is None else key.line
                key, flow, last = None, event.flow_style, None
                continue
            elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
                node = self._merge(holder) if kind is yaml.MappingEndEvent and "<<" in holder else holder
                (holder, key, flow, anchor), last = above.pop(), None
                if anchor:
                    self.anchors[anchor] = node
            elif kind is yaml.AliasEvent:
                if event.anchor not in self.anchors:
                    raise self._stop(f"*{event.anchor} names no anchor that is complete above it", event)
                node, last = self.anchors[event.anchor], None
            else:
                continue
            if type(holder) is Items:
                holder.append(node)
            elif key is not None:
                if flow and not node and _rejoin(holder, key):
                    pass
                elif key in holder:
                    self._repeated(holder, key)
                else:
                    holder[key] = node
                key = None
            elif type(node) is Text:
                key = node
            else:
                raise self._stop("a key must be a name, not a list or a mapping", event)
        return self._only(documents)

    def _only(self, documents: Items) -> Tree:
        filled = [document for document in documents if not is_blank(document)]
        if len(filled) > 1:
            raise ModelError(Problem("a second YAML document starts here; keep one", self.file, filled[1].line))
        return filled[0] if filled else text("")

    def _split(self, last: Any, event: Any, holder: Tree, parser: Any, above: list[Any]) -> bool:
        """Report a number that YAML has cut in two at its decimal comma."""
        touching = event.start_mark.index == last.end_mark.index + 1
        if last.style or event.style or not touching or not _DIGITS_AT_END.search(last.value):
            return False
        if type(holder) is Keys:
            following = parser.peek_event()
            if not (type(following) is yaml.ScalarEvent and not following.value):
                return False  # {0: 1,30: 0} holds two pairs
        else:
            listed = above[-1][1] or (above[-2][1] if len(above) > 1 else None) or ""
            if not _WHOLE_NUMBER.match(event.value) or "." in event.value or listed.lower() in _NAME_LISTS:
                return False
        self.problems.append(
            Problem(_DECIMAL_COMMA.format(last.value, event.value), self.file, event.start_mark.line + 1)
        )
        return True

    def _repeated(self, holder: Keys, key: Text) -> None:
        message = f"'{key}' is given twice, here and on line {holder[key].line}; rename or remove one"
        if len(self.problems) < 1000:
            self.problems.append(Problem(message, self.file, key.line))

    def _merge(self, own: Keys) -> Keys:
        merge = own.pop("<<")
        for other in merge if isinstance(merge, Items) else [merge]:
            if not isinstance(other, Keys):
                raise ModelError(Problem("<< takes a mapping, as in `<<: *anchor`", self.file, own.line))
            self.merged += len(other)
            if self.merged > MOST_MERGED_KEYS:
                raise ModelError(Problem(f"<< copies over the limit of {MOST_MERGED_KEYS:,} keys", self.file, own.line))
            for key, value in other.items():
                own.setdefault(key, value)
        return own

    def _stop(self, message: str, event: Any) -> ModelError:
        return ModelError(*self.problems, Problem(message, self.file, event.start_mark.line + 1))


def _rejoin(holder: Keys, piece: Text) -> bool:
    """Mend a value such as min(a, b), which YAML has cut at its comma, leaving `piece` as a key with no value."""
    key, value = next(reversed(holder.items()), ("", None))
    if not isinstance(value, Text) or value.count("(") <= value.count(")"):
        return False
    if piece[:1].isdigit() and _DIGITS_AT_END.search(value) and "," in value:  # it may have been a decimal comma
        return False
    holder[key] = text(f"{value}, {piece}", value.line)
    return True


def from_python(value: Any) -> Tree:
    """The tree of dicts, lists, strings and numbers that a program gives in place of a file."""
    made: dict[int, Tree] = {}
    waiting: list[tuple[Any, Any]] = []

    def convert(each: Any) -> Tree:
        if isinstance(each, Text | Keys | Items):
            return each
        if isinstance(each, Iterable) and not isinstance(each, str | bytes) and getattr(each, "ndim", 1) != 0:
            if id(each) not in made:
                made[id(each)] = keys() if isinstance(each, Mapping) else items()
                waiting.append((each, made[id(each)]))
            return made[id(each)]
        return _scalar(each)

    root = convert(value)
    for given, node in waiting:
        if isinstance(node, Keys):
            node.update((_scalar(key), convert(each)) for key, each in given.items())
            if len(node) < len(given):
                raise ModelError(f"a key is given twice among {', '.join(map(repr, list(given)[:12]))}")
        else:
            node.extend(map(convert, sorted(given, key=str) if isinstance(given, set | frozenset) else given))
    return root


def _scalar(value: Any) -> Text:
    if value is None or isinstance(value, bool):
        return text("" if value is None else str(value).lower())
    if isinstance(value, int) and value.bit_length() > 1024:  # past any float, and too long for `str`
        return text("1e999")
    if isinstance(value, datetime.timedelta):
        return text(f"{value.total_seconds()!r} s")
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational):
        return text(repr(float(value)))
    return text(os.fspath(value) if isinstance(value, os.PathLike) else str(value))


def without_lines(root: Tree) -> Tree:
    """The same tree, no longer pointing at lines, which are not those of any file."""
    waiting, seen = [root], set()
    for node in waiting:
        node.line = 0
        if not isinstance(node, Text) and id(node) not in seen:
            seen.add(id(node))
            waiting += [*node, *node.values()] if isinstance(node, Keys) else node  # type: ignore[list-item]
    return root
