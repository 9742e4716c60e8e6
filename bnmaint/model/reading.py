"""Taking a tree apart while collecting everything that is wrong with it."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from contextlib import suppress

from bnmaint.errors import ModelError, Problem, suggest
from bnmaint.model.tree import Items, Keys, Text, Tree, is_blank, keys

MOST_PROBLEMS = 200
MOST_NAME_LENGTH = 500


class Skip(Exception):
    """A fault has been recorded, and the part in hand cannot be read further."""


def skipping() -> suppress:
    return suppress(Skip)


def fold(key: str) -> str:
    """A key of the format, whatever its case and its spaces."""
    return key.strip().lower().replace(" ", "_").replace("-", "_")


def join(path: str, key: str) -> str:
    return f"{path}.{key}" if path else key


def kind_of(node: Tree) -> str:
    if isinstance(node, Text):
        return f"'{node[:40]}'" if node else "nothing"
    return "a list" if isinstance(node, Items) else "a mapping"


class Reader:
    def __init__(self, file: str, problems: Iterable[Problem] = ()) -> None:
        self.file = file
        self.problems = dict.fromkeys(problems)
        self.warnings: dict[Problem, None] = {}
        self.misnamed: list[Problem] = []  # those of the problems that no change of a value could mend

    def add(self, *problems: Problem) -> None:
        self.problems.update(dict.fromkeys(problems))
        if len(self.problems) >= MOST_PROBLEMS:
            self.finish()

    def fault(self, line: int, path: str, message: str) -> Skip:
        """Record a problem. Raise the result to give up the part in hand."""
        self.add(Problem(message, self.file, line, _short(path)))
        return Skip()

    def unknown(self, what: str, word: str, known: Iterable[str], line: int, path: str) -> Skip:
        hint = suggest(word, known) if len(self.problems) < 20 else "."
        line = getattr(word, "line", line)
        return self.misname(Problem(f"unknown {what} '{word[:80]}'{hint}", self.file, line, _short(path)))

    def misname(self, problem: Problem) -> Skip:
        self.misnamed.append(problem)
        self.add(problem)
        return Skip()

    def warn(self, line: int, path: str, message: str) -> None:
        self.warnings[Problem(message, self.file, line, path)] = None

    def finish(self) -> None:
        """Refuse the input if anything was wrong with it."""
        if self.problems:
            raise ModelError(*sorted(self.problems, key=lambda problem: (problem.file, problem.line)))

    def mapping(self, node: Tree | None, path: str, example: str = "key: value") -> Keys:
        if isinstance(node, Keys):
            return node
        if node is None or is_blank(node):
            return keys(line=0 if node is None else node.line)
        raise self.fault(node.line, path, f"this takes a mapping, as in {{{example}}}, not {kind_of(node)}")

    def section(self, node: Tree | None, path: str) -> Keys:
        """A mapping, which is taken as empty if it is not one."""
        with skipping():
            return self.mapping(node, path, "name: ...")
        return keys()

    def fields(self, node: Tree | None, path: str, allowed: Collection[str], needed: Iterable[str] = ()) -> Keys:
        """A mapping with the format's own keys, spelled as in `allowed`."""
        given = self.mapping(node, path, f"{next(iter(allowed), 'key')}: ...")
        found, strays = given, False
        if not all(map(allowed.__contains__, given)):
            found = keys(line=given.line, kind=type(given))
            spellings = {fold(key): key for key in allowed}
            for key, value in given.items():
                known = key if key in allowed else spellings.get(fold(key))
                if known is None:
                    strays = True
                    self._stray(key, value, allowed, path)
                elif known in found:
                    self.fault(value.line, path, f"'{known}' is given twice; remove one")
                else:
                    found[known] = value
        missing = [key for key in needed if key not in found]
        if missing:
            raise Skip() if strays else self.fault(given.line, path, f"give {' and '.join(missing)}")
        return found

    def _stray(self, key: str, value: Tree, allowed: Collection[str], path: str) -> None:
        if ":" in key and is_blank(value):
            self.fault(value.line, path, f"'{key}' needs a space after its colon")
        elif "." in key and key.partition(".")[0] in allowed:
            outer, _, inner = key.partition(".")
            self.fault(value.line, path, f"a dotted path goes under `set`; here write {outer}: {{{inner}: ...}}")
        elif " " in key and value == "":
            self.fault(value.line, path, f"'{key[:80]}' has no value; inside {{}}, put a text with a comma in quotes")
        else:
            self.unknown("key", key, allowed, value.line, path)

    def sequence(self, node: Tree, path: str) -> Items:
        if not isinstance(node, Items):
            raise self.fault(node.line, path, f"this takes a list, as in [a, b], not {kind_of(node)}")
        return node

    def word(self, node: Tree, path: str) -> Text:
        if not isinstance(node, Text) or not node:
            raise self.fault(node.line, path, f"this takes a name, not {kind_of(node)}")
        return node

    def words(self, node: Tree, path: str) -> list[Text]:
        """A list of names, or one alone."""
        return [self.word(each, path) for each in (node if isinstance(node, Items) else [node])]

    def choice(self, node: Tree, path: str, what: str, known: Collection[str]) -> str:
        word = self.word(node, path)
        found = word if word in known else {fold(each): each for each in known}.get(fold(word))
        if found is None:
            raise self.unknown(what, word, known, word.line, path)
        return str(found)

    def flag(self, node: Tree, path: str) -> bool:
        return self.choice(node, path, "answer", ("true", "false", "yes", "no")) in ("true", "yes")

    def label(self, given: Keys, key: str, path: str = "") -> str:
        """Free text, which may be left out."""
        node = given.get(key)
        if node is None or isinstance(node, Text):
            return str(node or "").strip()
        self.fault(node.line, join(path, key), f"this takes text, not {kind_of(node)}; put it in quotes")
        return ""

    def new_name(self, word: str, line: int, path: str) -> str:
        line = getattr(word, "line", line)
        if not word.strip():
            raise self.fault(line, path, "a name cannot be empty")
        if "." in word:
            raise self.fault(line, path, f"the name '{word}' holds a dot; write '{word.replace('.', '_')}'")
        if len(word) > MOST_NAME_LENGTH:
            raise self.fault(line, path, f"a name is over the limit of {MOST_NAME_LENGTH} characters")
        return str(word)


def _short(path: str) -> str:
    return path if len(path) <= 160 else f"{path[:70]}...{path[-70:]}"
