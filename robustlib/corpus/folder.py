"""Load a folder of recordings and transcripts as a corpus (chapter 12)."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from robustlib.corpus.cmudict import cmu_lexicon
from robustlib.corpus.collection import Corpus, Dataset
from robustlib.corpus.layouts.listing import UNUSED, Entry, Listing
from robustlib.corpus.layouts.plain import LEXICON_NAME
from robustlib.corpus.lexicon import Lexicon
from robustlib.corpus.lexicon_file import parse_lexicon, split_compounds
from robustlib.corpus.survey import Survey, no_audio
from robustlib.corpus.text import count_of, raise_problems, some_of
from robustlib.corpus.words import as_words
from robustlib.errors import RobustlibWarning

PathLike = str | os.PathLike[str]

PARTS = ("train", "dev", "test")
_LARGE_LEXICON = 1000  # words; a larger one is a general dictionary and not the vocabulary of a task


def load_folder(
    folder: PathLike, *, lexicon: Lexicon | PathLike | None = None, extra_words: Iterable[str] = ()
) -> Dataset:
    """Load transcribed recordings for training, with the pronunciations of their words.

    The folder may be laid out as Kaldi, Sphinx, NeMo, Hugging Face and many corpora have it. Otherwise audio
    files are found at any depth and named by their stems, and transcripts come from a file ``text`` with
    lines of ``id WORDS``, from trn, CSV or TSV files, or from a ``.txt`` beside each recording.

    Parameters
    ----------
    folder : path
        What its lists or subfolders mark for development or testing goes to ``dev`` and ``test``, and the
        rest to ``train``. ``robustlib info FOLDER`` shows what is found.
    lexicon : Lexicon or path, optional
        By default the folder's own ``lexicon.txt`` or ``.dic`` file, and failing that CMUdict. Of CMUdict,
        or any lexicon of over 1,000 words, only the transcripts' words and `extra_words` are kept.
    extra_words : iterable of str
        Words to recognise although no transcript has them, such as those of a language model.

    Raises
    ------
    RobustlibError
        Listing every unknown word, missing or unreadable recording and duplicate id, with file and line.
    """
    survey = Survey.of(folder)
    entries = [entry for entry in transcribed_entries(survey) if entry.part != UNUSED]
    if unused := sum(entry.part == UNUSED for entry in survey.entries):
        _warn(
            f"left out of {folder}, since they are in none of its own parts: {count_of(unused, 'recording')}"
        )
    chosen, name = choose_lexicon(survey, entries, lexicon, extra_words)
    opened = survey.open(respelled(survey, entries, chosen, name))
    raise_problems(survey.listing.problems)
    train, dev, test = (Corpus(u for entry, u in opened if (entry.part or "train") == part) for part in PARTS)
    return Dataset(survey.listing.root.resolve().name, train, dev, test, chosen)


def read_folder(folder: PathLike, *, transcribed: bool = False, lexicon: Lexicon | None = None) -> Corpus:
    """All the recordings in a folder, with whatever transcripts it has, in the order of their paths.

    Parameters
    ----------
    folder : path
        Laid out as for `load_folder`.
    transcribed : bool
        Whether transcripts are needed. Recordings that have none are then left out, with a warning.
    lexicon : Lexicon, optional
        If given, every word must be in it.
    """
    survey = Survey.of(folder)
    entries = transcribed_entries(survey) if transcribed else survey.entries
    if 0 < len(bare := [entry.id for entry in entries if entry.words is None]) < len(entries):
        _warn(f"no transcript in {folder}, so any word heard in these counts as an error: {some_of(bare)}")
    if lexicon is not None:
        entries = respelled(survey, entries, lexicon, "the recogniser's lexicon")
    opened = survey.open(entries)
    raise_problems(survey.listing.problems)
    return Corpus(utterance for _, utterance in opened)


def audio_files(folder: PathLike) -> list[Path]:
    """The recordings under a folder, sorted. One that has been converted is listed in its new form only."""
    if audio := Listing(folder).audio:
        return audio
    raise no_audio(folder)


def transcribed_entries(survey: Survey) -> list[Entry]:
    """The entries that have words. The others are named in a warning, and having none is a problem."""
    listing, entries = survey.listing, [entry for entry in survey.entries if entry.words is not None]
    if not entries and not listing.problems:
        listing.problems.append(
            f"{listing.root} holds no transcripts: add a file named text with a line 'id WORDS' for each "
            "recording, where id is the recording's name without its extension"
        )
        listing.problems += listing.skipped[:20]
    elif entries and (bare := untranscribed(survey)):
        _warn(f"left out of {listing.root} for want of a transcript: {some_of(bare)}")
    return entries


def untranscribed(survey: Survey) -> list[str]:
    """The names of the recordings, or the segments, that have no words."""
    bare = (entry for entry in survey.entries if entry.words is None and entry.path)
    return [e.id + e.path.suffix if e.path and e.id.endswith(e.path.stem) else e.id for e in bare]


def choose_lexicon(
    survey: Survey, entries: list[Entry], given: Lexicon | PathLike | None, extra_words: Iterable[str] = ()
) -> tuple[Lexicon, str]:
    """The lexicon to train with, and what to call it."""
    said = {word for entry in entries for word in entry.words or ()}
    extra = {word.upper() for word in as_words(extra_words)}
    if given is None:
        given = next(iter(survey.listing.named(LEXICON_NAME)), None)
    if given is None:
        lexicon, name = _from_cmudict(said, extra), "CMUdict"
    elif isinstance(given, Lexicon):
        lexicon, name = given, "the lexicon"
    else:
        lexicon, name = _with_fillers(Path(given), said, survey.listing.problems), str(given)
    if unknown := sorted(word for word in lexicon.spoken(extra - said) if word not in lexicon):
        _warn(f"not in {name}, and so never recognised: {some_of(unknown)}")
    if given is None or len(lexicon) > _LARGE_LEXICON:
        return lexicon.subset(extra.union(split_compounds(said, lexicon))), name
    return lexicon, name


def respelled(survey: Survey, entries: list[Entry], lexicon: Lexicon, name: str) -> list[Entry]:
    """The entries with their words as the lexicon has them. Words that it lacks are noted as problems."""
    result = [replace(e, words=split_compounds(e.words, lexicon)) if e.words else e for e in entries]
    remedy = ": correct it, or give a lexicon" if name == "CMUdict" else ""
    for entry in result:
        for word in dict.fromkeys(word for word in entry.words or () if word not in lexicon):
            survey.listing.problems.append(f"{entry.where}: unknown word {word}, not in {name}{remedy}")
    return result


def _with_fillers(path: Path, said: set[str], problems: list[str]) -> Lexicon:
    """Sphinx keeps noises such as ++COUGH++ in a second dictionary."""
    lexicon, found = parse_lexicon(path)
    problems += found
    if not path.with_suffix(".filler").is_file() or all(word in lexicon for word in said):
        return lexicon
    fillers, found = parse_lexicon(path.with_suffix(".filler"), may_be_empty=True)
    problems += found
    return Lexicon(
        fillers.subset(said).pronunciations | lexicon.pronunciations, fillers.pauses + lexicon.pauses
    )


def _from_cmudict(said: set[str], extra: set[str]) -> Lexicon:
    """CMUdict lists TWENTY-ONE, but a hyphen should not add a word whose parts are words already."""
    pieces = {piece for word in said for piece in word.split("-")}
    found = cmu_lexicon(said | pieces | extra)
    whole = {word for word in said if not all(piece in found for piece in word.split("-"))}
    return found.subset(whole | pieces | extra)


def _warn(message: str) -> None:
    warnings.warn(message, RobustlibWarning, stacklevel=1)
