"""An XML file as a tree of elements that know their line. Entities are refused: they could swell or read files."""

from __future__ import annotations

import contextlib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn
from xml.parsers import expat

from bnmaint.data.files import decode_text, read_bytes
from bnmaint.errors import ModelError, Problem

MOST_DEPTH = 220
MOST_FILES = 200
ROOT = "opsa-mef"

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_ENCODING = re.compile(rb"\s*<\?xml\s[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_ENTITY = re.compile(r"<!--.*?-->|<!\[CDATA\[.*?]]>|&(?!(?:amp|lt|gt|quot|apos);)([^\s#;&<]+);", re.DOTALL)


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    children: list[Element]
    file: str
    line: int
    label: str = ""

    def problem(self, message: str) -> Problem:
        return Problem(message, self.file, self.line)

    def refuse(self, message: str) -> NoReturn:
        raise ModelError(self.problem(message))

    def required(self, attribute: str) -> str:
        value = self.attributes.get(attribute, "").strip()
        if not value:
            self.refuse(f'<{self.tag}> needs the attribute {attribute}="..."')
        return value

    def whole(self, attribute: str) -> int:
        value = self.required(attribute)
        if not re.fullmatch(r"\+?[0-9]{1,9}", value):
            self.refuse(f"{attribute} of <{self.tag}> must be a whole number, 0 or more, not '{value}'")
        return int(value)

    def truth(self) -> bool:
        value = self.required("value")
        if value.lower() not in ("true", "false", "1", "0"):
            self.refuse(f"the value of <{self.tag}> must be true or false, not '{value}'")
        return value.lower() in ("true", "1")

    def arguments(self, *counts: int) -> list[Element]:
        """The children, whose number must be among `counts`; with no counts, at least one."""
        if len(self.children) not in counts if counts else not self.children:
            wanted = " or ".join(map(str, counts)) or "at least 1"
            self.refuse(
                f"<{self.tag}> takes {wanted} element{'s' * (counts[-1:] not in ((), (1,)))}, not {len(self.children)}"
            )
        return self.children

    def only_child(self) -> Element:
        return self.arguments(1)[0]


def read_document(file: str) -> tuple[Element, str, set[Path]]:
    """The root, with the files that it includes in place; the text of the file itself; and all the files read."""
    text, files = _text_of(file), {Path(file).resolve()}
    root = _Reader(file, files, 0).parse(text)
    if root.tag != ROOT:
        root.refuse(f"this is not an Open-PSA model: it starts with <{root.tag}>, not <{ROOT}>")
    return root, text, files


def _text_of(file: str) -> str:
    content = read_bytes(file, ModelError)
    declared = _ENCODING.match(content)
    try:
        content.decode()  # an editor that saves a file again as UTF-8 leaves its old declaration in place
    except UnicodeDecodeError as fault:
        if declared and not declared[1].lower().startswith(b"utf"):
            with contextlib.suppress(LookupError, ValueError):
                content = content.decode(declared[1].decode()).encode()
        elif b"\0" not in content and not content.decode(errors="ignore").isascii():
            message = f"the byte 0x{content[fault.start]:02X} is not UTF-8, unlike the rest; save the file as UTF-8"
            raise ModelError(Problem(message, file, content.count(b"\n", 0, fault.start) + 1)) from None
    return decode_text(content, file, ModelError)


class _Reader:
    def __init__(self, file: str, files: set[Path], depth: int) -> None:
        self._file, self._files, self._most_depth = file, files, MOST_DEPTH - depth
        self._open = [Element("", {}, [], file, 0)]
        self._words: list[str] = []
        self._loose: list[str] = []  # the text outside labels
        self._parser = expat.ParserCreate()

    def parse(self, text: str) -> Element:
        if not text.strip():
            raise ModelError(Problem("the file is empty", self._file))
        if declaration := _DECLARATION.match(text):
            text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
        parser = self._parser
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.buffer_text, parser.CharacterDataHandler = True, self._loose.append
        parser.EntityDeclHandler = lambda name, *_: self._refuse_entity(name, parser.CurrentLineNumber)
        try:
            parser.Parse(text, True)
        except expat.ExpatError as error:
            inside = f", inside <{self._open[-1].tag}> of line {self._open[-1].line}" if self._open[1:] else ""
            message = (
                f"this is not well-formed XML: {expat.ErrorString(error.code)} at column {error.offset + 1}{inside}"
            )
            raise ModelError(Problem(message, self._file, error.lineno)) from None
        if "<!DOCTYPE" in text:  # expat passes over an entity that an unread DTD might declare
            for found in _ENTITY.finditer(text):
                if found[1]:
                    self._refuse_entity(found[1], text.count("\n", 0, found.start()) + 1)
        if len(self._open[0].children) != 1:
            raise ModelError(Problem(f"the file must hold one <{ROOT}> element", self._file))
        root = self._open[0].children[0]
        if "".join(self._loose).strip() and (root.tag == ROOT or self._most_depth < MOST_DEPTH):
            self._refuse_loose_text(text)
        return root

    def _refuse_loose_text(self, text: str) -> None:
        """The format has text in labels alone, so a name or a number written as text would be lost."""
        parser = expat.ParserCreate()
        tags: list[str] = []

        def check(words: str) -> None:
            if words.strip() and {"label", "attributes"}.isdisjoint(tags):
                message = (
                    f"the text '{words.strip()[:40]}' in <{tags[-1]}> means nothing; write names and numbers as "
                    'elements, such as <event name="..."/> or <float value="..."/>, and remarks in a <label>'
                )
                raise ModelError(Problem(message, self._file, parser.CurrentLineNumber))

        parser.StartElementHandler = lambda tag, _: tags.append(tag.rpartition(":")[2])
        parser.EndElementHandler, parser.CharacterDataHandler = lambda _: tags.pop(), check
        parser.Parse(text, True)

    def _refuse_entity(self, name: str, line: int) -> NoReturn:
        message = f"the XML entity '{name}' is not read; write its text in place, or use <include file=\"...\"/>"
        raise ModelError(Problem(message, self._file, line))

    def _start(self, tag: str, attributes: dict[str, Any]) -> None:
        element = Element(tag.rpartition(":")[2], attributes, [], self._file, self._parser.CurrentLineNumber)
        self._open.append(element)
        if len(self._open) > self._most_depth:
            element.refuse(f"elements are nested past the limit of {MOST_DEPTH} levels; give some gates a name")
        if element.tag == "label":
            self._words = []
            self._parser.CharacterDataHandler = self._words.append

    def _end(self, _: str) -> None:
        element = self._open.pop()
        if element.tag == "label":
            self._parser.CharacterDataHandler = self._loose.append
            self._open[-1].label = " ".join("".join(self._words).split())
        elif element.tag == "include":
            self._open[-1].children.extend(self._included(element))
        elif element.tag != "attributes":
            self._open[-1].children.append(element)

    def _included(self, element: Element) -> list[Element]:
        name = element.required("href" if "href" in element.attributes else "file")
        path = Path(self._file).parent / name.replace("\\", "/")
        if "xpointer" in element.attributes:
            element.refuse("xpointer is not supported; include a whole file")
        try:
            found = path.is_file()
        except OSError:
            found = False
        if not found:
            element.refuse(f"there is no file '{name}' to include; it is looked for beside this one")
        if path.resolve() in self._files:
            element.refuse(f"'{name}' is included twice, or includes itself")
        if len(self._files) >= MOST_FILES:
            element.refuse(f"the model passes the limit of {MOST_FILES} files")
        self._files.add(path.resolve())
        depth = MOST_DEPTH - self._most_depth + len(self._open) + 2
        root = _Reader(str(path), self._files, depth).parse(_text_of(str(path)))
        return root.children if root.tag == ROOT else [root]
