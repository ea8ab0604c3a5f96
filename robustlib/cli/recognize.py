"""``robustlib recognize``: print the words in recordings. One bad file does not stop the others."""

import glob
from argparse import Namespace
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from robustlib.cli.console import complain
from robustlib.cli.inputs import open_recognizer, with_vocabulary
from robustlib.corpus.folder import audio_files
from robustlib.corpus.names import file_ids
from robustlib.corpus.utterance import Utterance
from robustlib.errors import RobustlibError
from robustlib.recognizer.arpa import read_arpa
from robustlib.recognizer.hypothesis import Hypothesis
from robustlib.recognizer.recognizer import Recognizer


def run(options: Namespace) -> int:
    """Returns 1 if any recording could not be recognised."""
    recognizer = with_vocabulary(open_recognizer(options.model, options.methods), options)
    if options.lm:
        recognizer = replace(recognizer, language_model=read_arpa(options.lm))
    batch = _Batch(recognizer, options.channel)
    recognize = batch.recognize_together if options.together else batch.recognize
    for utterance, hypothesis in recognize(options.audio):
        for line in _ctm(utterance, hypothesis) if options.times else _trn(utterance, hypothesis):
            print(line, flush=True)
    return int(batch.failed)


class _Batch:
    """Reports each file's fault as it is met, and remembers that there was one."""

    def __init__(self, recognizer: Recognizer, channel: int | None) -> None:
        self.recognizer, self.channel, self.failed = recognizer, channel, False

    def recognize(self, arguments: Sequence[Path]) -> Iterator[tuple[Utterance, Hypothesis]]:
        # One stream serves all the files, so that a method such as MLLR learns from each for the next.
        waiting: list[Utterance] = []
        hypotheses = self.recognizer.recognize_all(iter(waiting.pop, None))
        for path, utterance in self._open(arguments):
            waiting.append(utterance)
            try:
                yield utterance, next(hypotheses)
            except RobustlibError as error:
                self._fail(f"{path}: {error}")
                hypotheses = self.recognizer.recognize_all(iter(waiting.pop, None))

    def recognize_together(self, arguments: Sequence[Path]) -> Iterator[tuple[Utterance, Hypothesis]]:
        utterances = [
            replace(each, speaker=str(path.absolute().parent)) for path, each in self._open(arguments)
        ]
        return zip(utterances, self.recognizer.recognize_all(utterances, together=True), strict=True)

    def _open(self, arguments: Sequence[Path]) -> Iterator[tuple[Path, Utterance]]:
        paths = list(self._files(arguments))
        for path, id in zip(paths, file_ids(paths), strict=True):
            try:
                utterance = Utterance.from_file(path, id=id, channel=self.channel)
            except RobustlibError as error:
                self._fail(error)
                continue
            if utterance.seconds < self.recognizer.front_end.window:
                cause = "is shorter than one frame" if utterance.seconds else "holds only digital silence"
                self._fail(f"{path} {cause}, so its transcript is empty")
            yield path, utterance

    def _files(self, arguments: Sequence[Path]) -> Iterator[Path]:
        for argument in arguments:
            if argument.is_dir():
                try:
                    yield from audio_files(argument)
                except RobustlibError as error:
                    self._fail(error)
            elif argument.exists():
                yield argument
            else:  # Windows shells leave wildcards to the program
                yield from sorted(map(Path, glob.glob(str(argument)))) or [argument]

    def _fail(self, message: object) -> None:
        complain(message)
        self.failed = True


def _trn(utterance: Utterance, hypothesis: Hypothesis) -> list[str]:
    return [" ".join([*hypothesis.words, f"({utterance.id})"])]


def _ctm(utterance: Utterance, hypothesis: Hypothesis) -> list[str]:
    name = "_".join(utterance.id.split())
    spans = zip(hypothesis.words, hypothesis.times, strict=True)
    return [f"{name} 1 {start:.2f} {end - start:.2f} {word}" for word, (start, end) in spans]
