"""Read text files however an editor or a spreadsheet saved them."""

import codecs
import os
import re
import warnings
from collections.abc import Sequence

from robustlib.errors import RobustlibError, RobustlibWarning

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_LINE_END = re.compile(r"\r*\n|\r")


def read_lines(path: str | os.PathLike[str]) -> list[str]:
    """A text file's lines without their endings. Blank lines stay, so that line numbers are right.

    UTF-8 and UTF-16 are read with or without a byte-order mark. Anything else is taken for Windows-1252,
    which is what Excel writes in western Europe and the Americas, with a warning.
    """
    try:
        with open(os.path.expanduser(path), "rb") as file:
            data = file.read()
    except OSError as error:
        raise RobustlibError(f"cannot open {path}: {error.strerror}") from None
    # Files joined end to end have marks in the middle, and DOS programs end a file with Ctrl-Z.
    lines = _LINE_END.split(_decode(data, path).replace("\ufeff", "").rstrip("\x1a"))
    return ["" if line.startswith("```") else line for line in lines]  # text pasted from Markdown


def raise_problems(problems: Sequence[str]) -> None:
    """Raise one error that lists all the problems, if there are any, so that one visit can mend them."""
    if len(problems) == 1:
        raise RobustlibError(problems[0])
    if problems:
        raise RobustlibError("\n  ".join([f"{len(problems)} problems:", *problems]))


def _decode(data: bytes, path: object) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf", b"\x1f\x8b")):
        raise RobustlibError(
            f"{path} is a workbook, a document or an archive, not plain text: save it as text or CSV"
        )
    encoding = _encoding(data)
    text = data.decode(encoding or "cp1252", errors="replace")
    if "\0" in text:
        raise RobustlibError(f"{path} is not a text file, or is damaged: it holds NUL bytes")
    if encoding is None:
        _warn_of_guess(text, path)
    elif "\ufffd" in text:
        line = len(_LINE_END.split(text[: text.index("\ufffd")]))
        raise RobustlibError(f"{path}:{line}: a character has been lost in conversion: type it again")
    return text


def _encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[::2].count(0), data[1::2].count(0)  # UTF-16 puts a zero beside every ASCII character
    if even + odd > len(data) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    accents = [letter for letter in data.decode("utf-8", errors="replace") if not letter.isascii()]
    # A code page almost never forms valid UTF-8, so a few bad bytes among good ones are damage.
    return None if 2 * accents.count("\ufffd") > len(accents) else "utf-8"


def _warn_of_guess(text: str, path: object) -> None:
    number, line = next((n, line) for n, line in enumerate(_LINE_END.split(text), 1) if not line.isascii())
    warnings.warn(
        f"{path}:{number}: not UTF-8, so read as Windows-1252: {line[:60]!r}. If that is wrong, save the "
        "file as UTF-8",
        RobustlibWarning,
        stacklevel=1,
    )
