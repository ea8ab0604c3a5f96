"""What the names of folders and files say about an utterance: its part of the corpus, and its talker."""

import re
from collections.abc import Sequence

_PARTS = {
    "train": "train training",
    "dev": "dev devel development val valid validation",
    "test": "test testing tst eval evaluation devtest",
}
_PART_BY_WORD = {
    word + end: part for part, words in _PARTS.items() for word in words.split() for end in ("", "set")
}
_STORES = re.compile(
    r"(audios?|wave?s?|flacs?|mp3s?|oggs?|opus|sph|m4a|clips?|data|files?|recordings?|samples?|segments?|sounds?"
    r"|speech|utterances|corpus|dataset|raw|clean|noisy|shard|batch|part|_?\d+k(hz)?|[-_ ])+\d*"
)
_SPEECH_COMMANDS = re.compile(r"([0-9a-z]+)_nohash_\d")


def part_of(*places: Sequence[str]) -> str:
    """The part that the first of several places names, or "". A place is the names along a path.

    Examples
    --------
    >>> part_of(["all.csv"], ["LibriSpeech", "dev-clean"]), part_of(["train_test_split", "eval92"])
    ('dev', 'test')
    """
    for names in places:
        # A folder called just "test" outranks "train_data" above it.
        for name in sorted(names, key=lambda name: name.lower() not in _PARTS):
            words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())
            parts = {_PART_BY_WORD[word] for word in words if word in _PART_BY_WORD}
            if parts == {"train", "dev"} and "dev" in words:  # Kaldi's recipes hold out train_dev
                return "dev"
            if parts == {"dev", "test"}:  # the first Common Voice had cv-valid-test
                return "test"
            if len(parts) == 1:
                return parts.pop()
    return ""


def talker_of(folders: Sequence[str], stem: str, words: Sequence[str] = ()) -> str:
    """The folder that a file's name begins with, or else the nearest that could be a person's, or "".

    Examples
    --------
    >>> talker_of(["audio", "19", "198"], "19-198-0001"), talker_of(["train", "wavs"], "take1")
    ('19', '')
    """
    if found := _SPEECH_COMMANDS.search(stem):
        return found[1]
    names = [
        name
        for name in folders
        if not (_STORES.fullmatch(name.lower()) or part_of([name]) or name.upper().split("_") == list(words))
    ]
    leading = (name for name in names if stem.startswith((f"{name}-", f"{name}_")))
    return next(leading, names[-1] if names else "")
