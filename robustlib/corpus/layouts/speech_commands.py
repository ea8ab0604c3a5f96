"""Speech Commands: a folder for each word, and files named ``TALKER_nohash_N.wav``."""

import os
import re
from collections.abc import Iterator

from robustlib.corpus.layouts import plain
from robustlib.corpus.layouts.conventions import part_of, talker_of
from robustlib.corpus.layouts.listing import Entry, Listing
from robustlib.corpus.words import split_words

NAME = "Speech Commands (a folder for each word)"

_WORDS = split_words(
    "backward bed bird cat dog down eight five follow forward four go happy house learn left marvin nine "
    "no off on one right seven sheila six stop three tree two up visual wow yes zero"
)
_NO_SPEECH = ("_silence_", "_background_noise_", "silence", "background_noise", "background", "noise")
# A clip in _unknown_ has its word in front.
_CLIP = re.compile(r"(?:(?P<word>[a-z]+)_)?(?P<talker>[0-9a-z]+)_nohash_\d")


def claims(listing: Listing) -> bool:
    """Subfolders would as likely be talkers, unless they are named as its words are, or the files say so."""
    folders = {_folder(path) for path in listing.audio}
    its_own = {name for name in folders if name.upper() in _WORDS or name in (*_NO_SPEECH, "_unknown_")}
    has_clips = any(_CLIP.match(path.name) and (its_own or listing.folders(path)) for path in listing.audio)
    is_marked = folders & set(_NO_SPEECH[:2]) or listing.named(r"(validation|testing)_list\.txt")
    has_its_words = len(folders) > 1 and folders == its_own
    return bool(has_clips or is_marked or has_its_words) and not plain.has_transcripts(listing)


def read(listing: Listing) -> Iterator[Entry]:
    listed = plain.listed_parts(listing)
    for path in listing.audio:
        folder, clip = _folder(path), _CLIP.match(path.name)
        part = listed.get(path) or part_of(listing.folders(path))
        if folder in _NO_SPEECH:
            yield Entry(path, (), str(path), part=part)
            continue
        # A folder such as "noisy" or "test" is no word. Nor is the root, unless it is one of these.
        is_word = folder.upper() in _WORDS or (listing.folders(path) and talker_of([folder], ""))
        word = folder if is_word and folder.strip("_") != "unknown" else clip and clip["word"]
        words = split_words(word.replace("_", " ")) if word else None
        yield Entry(path, words, str(path), clip["talker"] if clip else "", part)


def _folder(path: os.PathLike[str]) -> str:
    return os.path.basename(os.path.dirname(os.path.abspath(path))).lower()
