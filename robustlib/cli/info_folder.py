"""``robustlib info FOLDER``: show what was understood of a corpus, before any time goes on training."""

from collections.abc import Iterator
from pathlib import Path

from robustlib.corpus.folder import PARTS, choose_lexicon, untranscribed
from robustlib.corpus.layouts.listing import UNUSED
from robustlib.corpus.lexicon_file import split_compounds
from robustlib.corpus.survey import Survey
from robustlib.corpus.text import count_of, some_of
from robustlib.corpus.utterance import Utterance
from robustlib.errors import RobustlibError

_MOST_LINES = 20


def describe_folder(folder: Path) -> Iterator[str]:
    """Lines of ``name: value``. Every recording is opened, so that a faulty one is found."""
    survey = Survey.of(folder)
    yield f"layout: {survey.layout}"
    groups: dict[str, list[Utterance]] = {name: [] for name in (*PARTS, UNUSED, "untranscribed")}
    for entry, utterance in survey.open(survey.entries):
        groups["untranscribed" if entry.words is None else entry.part or "train"].append(utterance)
    for name, utterances in groups.items():
        if utterances or name in PARTS:
            yield f"{name}: {_sizes(utterances)}"
    trained = {utterance.speaker for utterance in groups["train"]} - {""}
    if shared := sorted(trained & {utterance.speaker for utterance in groups["dev"] + groups["test"]}):
        yield f"talkers both trained on and held out: {some_of(shared)}"
    if example := next((u for name in PARTS for u in groups[name] if u.words), None):
        yield f"example: {example.text} ({example.id})"
        yield from _vocabulary(survey)
    if bare := untranscribed(survey):
        yield f"skipped: for want of a transcript, {some_of(bare)}"
    for name, notes in (("skipped", survey.listing.skipped), ("problem", survey.listing.problems)):
        yield from (f"{name}: {note}" for note in notes[:_MOST_LINES])
        if len(notes) > _MOST_LINES:
            yield f"{name}: and {len(notes) - _MOST_LINES} more"


def _sizes(utterances: list[Utterance]) -> str:
    if not utterances:
        return "none"
    talkers, seconds = {u.speaker for u in utterances} - {""}, sum(u.seconds for u in utterances)
    unknown = sum(not utterance.speaker for utterance in utterances)
    who = count_of(len(talkers), "talker") + (f" (not known for {unknown})" if unknown else "")
    length = f"{seconds / 3600:.2f} hours ({seconds:.0f} s)"
    return f"{count_of(len(utterances), 'utterance')}, {who if talkers else 'talkers not known'}, {length}"


def _vocabulary(survey: Survey) -> Iterator[str]:
    entries = [entry for entry in survey.entries if entry.part != UNUSED]
    try:
        lexicon, name = choose_lexicon(survey, entries, None)
    except RobustlibError as error:
        survey.listing.problems.append(str(error))
        return
    said = set(split_compounds({word for entry in entries for word in entry.words or ()}, lexicon))
    yield f"vocabulary: {count_of(len(said), 'word')}, with pronunciations from {name}"
    if unknown := sorted(word for word in said if word not in lexicon):
        survey.listing.problems.insert(0, f"train needs a lexicon that also has {some_of(unknown)}")
