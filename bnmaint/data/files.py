"""Reading text in any usual encoding, and writing files whole or not at all."""

from __future__ import annotations

import codecs
import os
import re
import unicodedata
import warnings
from collections.abc import Iterable
from pathlib import Path

from bnmaint.errors import DataError, Error, ModelWarning, Problem

MOST_BYTES = 1 << 30
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN_PAGES = ("cp1252", "mac_roman", "cp850")
_USUAL_SIGNS = frozenset("€£°µ²³±×«»–—‘’“”…\u00a0")
_NOT_ASCII = re.compile("[^\x00-\x7f]")
_STRAY = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_BINARY = re.compile("[\x01-\x08\x0e-\x19]")

FilePath = str | os.PathLike[str]


def read_bytes(path: FilePath, error: type[Error] = DataError) -> bytes:
    file = Path(path)
    try:
        if file.is_dir():
            raise error(Problem("this is a folder; name a file in it", str(path)))
        with file.open("rb") as stream:
            content = stream.read(MOST_BYTES + 1) if not file.is_file() or file.stat().st_size <= MOST_BYTES else None
    except FileNotFoundError:
        raise error(Problem("there is no such file", str(path))) from None
    except (OSError, ValueError) as failure:
        raise error(Problem(f"cannot be read: {getattr(failure, 'strerror', failure)}", str(path))) from None
    if content is None or len(content) > MOST_BYTES:
        raise error(Problem(f"the file is over the limit of {MOST_BYTES >> 20} MiB", str(path)))
    return content


def read_text(path: FilePath, error: type[Error] = DataError) -> str:
    """The file's text, with `\\n` line ends and composed accents."""
    return decode_text(read_bytes(path, error), str(path), error)


def decode_text(content: bytes, file: str, error: type[Error] = DataError, padded: bool = False) -> str:
    """With `padded`, the NULs with which some exports fill their fields are dropped."""
    text, guess = _decode(content)
    if padded and text is not None and "\0" in text and not _BINARY.search(text):
        text = text.replace("\0", "")
    if text is None or "\0" in text:
        raise error(Problem("this is not text in a known encoding; save it as UTF-8", file))
    if guess:
        message = f"this is not UTF-8, and is read as {guess}; if a name looks wrong, save the file as UTF-8"
        warnings.warn(str(Problem(message, file)), ModelWarning, stacklevel=2)
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def _decode(content: bytes) -> tuple[str | None, str]:
    """The text, and the name of its encoding if that is a guess."""
    marked = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    head = content[:4096]
    if marked is None and head.count(0) > len(head) / 4:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(marked or "utf-8"), ""
    except UnicodeDecodeError:
        if marked not in (None, "utf-8-sig"):
            return None, ""
    # A file edited in two programs is UTF-8 with a few bytes of the Windows code page.
    mixed = content.decode("utf-8", "surrogateescape")
    sample = _NOT_ASCII.findall(mixed, 0, 1 << 20)
    if marked or 2 * sum(ord(character) in _STRAY for character in sample) <= len(sample) > 0:
        return mixed.translate(_STRAY), ""
    return _decode_legacy(content)


def _decode_legacy(content: bytes) -> tuple[str | None, str]:
    # Detectors misjudge a few accents in mostly plain text, so the western code pages are scored first.
    sample = b"\n".join(line for line in content[: 1 << 20].splitlines() if not line.isascii())
    texts = [sample.decode(page, "replace") for page in _WESTERN_PAGES]
    oddity, _, _, page = min(
        (_oddity(text), page != "cp1252", -sum(map(text.count, "éèàüöä")), page)
        for page, text in zip(_WESTERN_PAGES, texts, strict=True)
    )
    if oddity < 0.3:
        return content.decode(page, "replace"), "" if page == "cp1252" else page
    from charset_normalizer import from_bytes

    best = from_bytes(content).best()
    return (None, "") if best is None else (str(best), best.encoding)


def _oddity(text: str) -> float:
    """The share of the characters outside ASCII that a western European text would not have there."""
    odd = []
    for i, character in enumerate(text):
        if character.isascii():
            continue
        before = text[max(i - 2, 0) : i]
        in_a_run = len(before) == 2 and not (before[0].isascii() or before[1].isascii())
        letter = character.isalpha() and ("À" <= character <= "ÿ" or character in "œŒ")
        miscased = character.isupper() and before[-1:].islower()
        odd.append(in_a_run or miscased or not (letter or character in _USUAL_SIGNS))
    return sum(odd) / max(len(odd), 1)


def require_writable(path: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Refuse to replace a YAML file or one of `inputs`. Long work calls this first, so as not to be lost."""
    file = Path(path)
    if not os.path.isdir(file.parent):
        raise DataError(Problem(f"the folder '{file.parent}' does not exist; create it first", str(path)))
    if os.path.exists(file):
        if any(os.path.exists(source) and file.samefile(source) for source in inputs):
            raise DataError(Problem("this is the input, and is never overwritten; choose another name", str(path)))
        if file.suffix.lower() in (".yaml", ".yml"):
            raise DataError(Problem("already exists, and a model is never overwritten; choose another name", str(path)))


def write_file(path: FilePath, content: str | bytes, inputs: Iterable[FilePath] = ()) -> Path:
    """Write `content` whole or not at all. Neither a YAML file nor one of `inputs` is ever replaced."""
    require_writable(path, inputs)
    file = Path(path)
    scratch = file.parent / f".{file.name}.{os.getpid()}.part"
    try:
        try:
            scratch.write_bytes(content.encode(errors="backslashreplace") if isinstance(content, str) else content)
            scratch.replace(file)
        finally:
            if scratch.exists():
                scratch.unlink()
    except (OSError, ValueError) as failure:
        raise DataError(Problem(f"cannot be written: {getattr(failure, 'strerror', failure)}", str(path))) from None
    return file
