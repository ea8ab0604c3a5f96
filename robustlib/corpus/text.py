"""Read text files however an editor or a spreadsheet saved them."""

import bz2
import codecs
import gzip
import lzma
import os
import re
import warnings
import zlib
from collections.abc import Callable, Sequence
from typing import Any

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
_COLOUR = re.compile(r"\x1b\[[\d;]*m")  # left by saving what a program printed to a terminal
_PACKED: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_MAX_BYTES = 2**30
# In western European text an accented letter stands alone or among plain ones. Read as such text, any other
# script gives runs of them, mixed with symbols.
_ACCENTED = "À-ÖØ-öø-ÿŠŒŽšœžŸ"
_FOREIGN = re.compile(
    rf"[{_ACCENTED}]{{4}}|(?<![A-Za-z{_ACCENTED}])[{_ACCENTED}]{{2,3}}(?![A-Za-z{_ACCENTED}])"
    rf"|[^\0-\x7f{_ACCENTED}‘’“”„–—…«»¡¿´•€£°ºª©®™µ½\xa0\xad]|[‘’“”„–—•]{{2}}[{_ACCENTED}]"
)


def read_lines(path: str | os.PathLike[str]) -> list[str]:
    """A text file's lines without their endings. Blank lines stay, so that line numbers are right.

    UTF-8 and UTF-16 are read with or without a byte-order mark. So is Windows-1252, which is what Excel
    writes in western Europe and the Americas, with a warning. Other code pages are refused.
    """
    data = read_bytes(path, _MAX_BYTES)
    if len(data) == _MAX_BYTES:
        raise RobustlibError(f"{path} holds over 1 GB, which is too much for a text file")
    # Files joined end to end have marks in the middle, and DOS programs end a file with Ctrl-Z.
    lines = _LINE_END.split(_COLOUR.sub("", _decode(data, path)).replace("\ufeff", "").rstrip("\x1a"))
    return ["" if line.startswith("```") else line for line in lines]  # text pasted from Markdown


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    """At most `limit` bytes of a file, unpacked if it is in gzip, bzip2 or xz form."""
    try:
        with open(os.path.expanduser(path), "rb") as file:
            unpack = next((opener for mark, opener in _PACKED.items() if re.match(mark, file.peek(8))), None)
            stream, data = unpack(file) if unpack else file, bytearray()
            while block := stream.read(min(2**20, limit - len(data))):
                data += block
            return bytes(data)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        reason = getattr(error, "strerror", None) or "it is truncated or damaged"
        raise RobustlibError(f"cannot open {path}: {reason}") from None


def count_of(number: int, noun: str) -> str:
    """A number with its noun, in the plural unless it is 1."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def some_of(names: Sequence[str], most: int = 20) -> str:
    """The names for a message, which must stay readable if there are thousands."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def raise_problems(problems: Sequence[str]) -> None:
    """Raise one error that lists all the problems, if there are any, so that one visit can mend them."""
    if len(problems) == 1:
        raise RobustlibError(problems[0])
    if problems:
        raise RobustlibError("\n  ".join([f"{len(problems)} problems:", *problems]))


def _decode(data: bytes, path: object) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf")):
        raise RobustlibError(
            f"{path} is a workbook, a document or an archive, not plain text: save it as text or CSV"
        )
    encoding = _encoding(data)
    text = data.decode(encoding or "cp1252", errors="replace")
    if "\0" in text:
        raise RobustlibError(f"{path} is not a text file, or is damaged: it holds NUL bytes")
    if encoding is None or "\x1b$" in text:  # Japanese mail's encoding is ASCII with escapes
        _refuse_other_scripts(text, path)
        _warn_of_guess(text, path)
    elif "\ufffd" in text:
        line = len(_LINE_END.split(text[: text.index("\ufffd")]))
        raise RobustlibError(
            f"{path}:{line}: a character has been lost in conversion, or the encoding is not UTF-8: type it "
            "again, or save the file as UTF-8"
        )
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


def _refuse_other_scripts(text: str, path: object) -> None:
    words = [word for word in text.split() if not word.isascii() or "\x1b$" in word]
    foreign = [word for word in words if _FOREIGN.search(word) or word.isascii()]
    if 10 * len(foreign) > len(words):
        line = len(_LINE_END.split(text[: text.index(foreign[0])]))
        raise RobustlibError(
            f"{path}:{line}: not UTF-8, and its encoding cannot be told (GBK, Shift-JIS or another code "
            f'page?). Save it as UTF-8, for example: iconv -f GBK -t UTF-8 "{path}"'
        )


def _warn_of_guess(text: str, path: object) -> None:
    number, line = next((n, line) for n, line in enumerate(_LINE_END.split(text), 1) if not line.isascii())
    warnings.warn(
        f"{path}:{number}: not UTF-8, so read as Windows-1252: {line[:60]!r}. If that is wrong, save the "
        "file as UTF-8",
        RobustlibWarning,
        stacklevel=1,
    )
