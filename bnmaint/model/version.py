"""The format's version."""

from bnmaint.errors import ModelError, Problem
from bnmaint.model.reading import Reader, fold, kind_of
from bnmaint.model.syntax import plain_number
from bnmaint.model.tree import Keys, Text, Tree

FORMAT = 1


def check_version(reader: Reader, document: Tree) -> None:
    """Refuse a newer format before anything else, since its other keys may mean something new."""
    for key, node in document.items() if isinstance(document, Keys) else ():
        if fold(key) == "bnmaint":
            version = plain_number(node) if isinstance(node, Text) else None
            if version is not None and version > FORMAT:
                message = f"the file is in format {node}, and this version reads format {FORMAT}; upgrade bnmaint"
                raise ModelError(Problem(message, reader.file, node.line, "bnmaint"))
            if version != FORMAT:
                reader.fault(node.line, "bnmaint", f"{kind_of(node)} is no format version; write `bnmaint: {FORMAT}`")
