"""What every form of list is read into."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from robustlib.corpus.names import steps
from robustlib.corpus.words import split_words

# Words and alternations. An alternation is a tuple of wordings, any one of which is right.
Wording = tuple["str | tuple[Wording, ...]", ...]

_DEEPEST = 20  # alternations within each other


class Timed(NamedTuple):
    """A word of a ctm file or a segment of an stm file, in seconds. None marks a stretch to ignore."""

    start: float
    end: float
    wording: Wording | None


@dataclass(frozen=True)
class Transcript:
    """What a file says about one utterance.

    Attributes
    ----------
    id : str
    words : tuple of str
        Of any alternation, the first choice.
    where : str
        The file and line, for messages.
    speaker, split : str
        As a table's columns give them.
    name : str
        The id or the path as it was written.
    alias : str
        The row's own id, where a table gives a path as well.
    span : (float, float), optional
        The start and end in seconds, if it is only a part of its recording.
    wording : Wording
        The words with their alternations.
    channel, timed
        For NIST's time-marked forms.
    """

    id: str
    words: tuple[str, ...]
    where: str
    speaker: str = ""
    split: str = ""
    name: str = ""
    alias: str = ""
    span: tuple[float, float] | None = None
    wording: Wording = ()
    channel: str = ""
    timed: tuple[Timed, ...] = ()

    @classmethod
    def of(cls, name: str, wording: Wording, where: str) -> "Transcript":
        """A transcript whose id is the stem of `name`."""
        return cls(steps(name)[-1] or name, first_choice(wording), where, name=name, wording=wording)


def parse_wording(text: str, *, nist: bool = False) -> Wording:
    """Words and NIST's alternations, in which ``@`` is no word. In NIST's own forms it is so anywhere.

    Raises
    ------
    ValueError
        If the braces of an alternation do not pair up.

    Examples
    --------
    >>> parse_wording("go { to / @ } start")
    ('GO', (('TO',), ()), 'START')
    """
    if not re.search(r"\{.*/|/.*\}", text):
        return tuple(word for word in split_words(text) if not (nist and word == "@"))
    levels: list[list[list]] = [[[]]]  # for each open brace, its choices so far
    for piece in re.findall(r"\{\w+\}|[{/}]|(?:</|[^{/}])+", text):
        if piece == "{" and len(levels) < _DEEPEST:
            levels.append([[]])
        elif piece == "/" and len(levels) > 1:
            levels[-1].append([])
        elif piece == "}" and len(levels) > 1:
            choices = tuple(map(tuple, levels.pop()))
            levels[-1][-1].append(choices)
        else:
            levels[-1][-1] += [word for word in split_words(piece) if word != "@"]
    if len(levels) > 1 or text.count("{") != text.count("}"):
        raise ValueError("the braces of an alternation { A / B } do not pair up")
    return tuple(levels[0][0])


def first_choice(wording: Wording) -> tuple[str, ...]:
    """The words, taking the first way through every alternation."""
    return tuple(w for item in wording for w in ((item,) if isinstance(item, str) else first_choice(item[0])))
