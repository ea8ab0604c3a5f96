"""The commands and their options. Each command is run by the module of the same name."""

import argparse
from pathlib import Path
from typing import Any, NoReturn

import robustlib
from robustlib.chapters.contents import CHAPTERS
from robustlib.compensation.catalogue import METHODS

_MODEL_HELP = "a file from robustlib train, or a shipped model: general (the default), telephone or an4"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"robustlib: error: {message} (see {self.prog} --help)\n")


def build_parser() -> argparse.ArgumentParser:
    """The parser of the whole command line."""
    parser = _Parser(
        prog="robustlib", description="Speech recognition that survives a new microphone or noise."
    )
    parser.add_argument("--version", action="version", version=f"robustlib {robustlib.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for add in (_recognize, _score, _train, _fit, _compare, _info, _reproduce, _lab, _cache):
        name, summary = add.__name__.strip("_"), add.__doc__ or ""
        add(commands.add_parser(name, help=summary, description=summary, allow_abbrev=False))
    return parser


def _recognize(parser: argparse.ArgumentParser) -> None:
    """Print the words in recordings, as lines of WORDS (file stem)."""
    parser.add_argument("audio", nargs="+", type=Path, metavar="AUDIO", help="files, or folders of them")
    _model_options(parser)
    _listening_options(parser).add_argument(
        "--lm", type=Path, metavar="FILE", help="an ARPA model, in place of the model's own"
    )
    parser.add_argument("--channel", type=int, metavar="N", help="counted from 0 (default: the strongest)")
    parser.add_argument("--times", action="store_true", help="print each word's time, in NIST ctm form")


def _score(parser: argparse.ArgumentParser) -> None:
    """Count word errors as NIST's sclite does."""
    parser.add_argument(
        "reference", type=Path, metavar="REF", help="what was said: a file or a corpus folder"
    )
    parser.add_argument(
        "hypothesis", type=Path, metavar="HYP", help="what was heard: trn, ctm, text or a table"
    )
    parser.add_argument("--alignments", action="store_true", help="also show each utterance that has errors")


def _train(parser: argparse.ArgumentParser) -> None:
    """Train a recogniser on a folder of recordings and transcripts."""
    parser.add_argument(
        "folder",
        type=Path,
        metavar="DIR",
        help="a corpus: say, audio and a file named text with lines of: id WORDS",
    )
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="MODEL.npz")
    parser.add_argument("--lexicon", type=Path, metavar="FILE", help="default: the folder's own, or CMUdict")
    parser.add_argument(
        "--kind", choices=["semicontinuous", "continuous", "discrete"], default="semicontinuous"
    )
    parser.add_argument(
        "--units",
        choices=["between-word", "within-word", "words"],
        default="between-word",
        help="two kinds of triphone, or whole words",
    )
    parser.add_argument(
        "--normalize", type=str.lower, choices=["cmn", "none", "cmvn", "rasta", "heq-fc"], default="cmn"
    )
    parser.add_argument(
        "--telephone", action="store_true", help="use 200-3700 Hz only, as 8 kHz audio always does"
    )
    parser.add_argument("--lm", type=Path, metavar="FILE", help="an ARPA model (default: any word order)")
    _repeated(
        parser, "--set", dest="settings", metavar="NAME=VALUE", help="a setting, such as n_codewords=64"
    )


def _fit(parser: argparse.ArgumentParser) -> None:
    """Fit a compensation method to a new microphone or noise."""
    fitted = [name for name, entry in METHODS.items() if entry.data != "nothing"]
    parser.add_argument("method", type=str.lower, metavar="METHOD", help=", ".join(fitted))
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE.npz")
    _model_options(parser)
    parser.add_argument("--clean", type=Path, metavar="DIR", help="speech like that which the model knows")
    _repeated(parser, "--noisy", type=Path, metavar="DIR", help="speech from a new environment")
    parser.add_argument("--noise", type=Path, metavar="FILE", help="a recording of the noise alone")
    _repeated(parser, "--set", dest="settings", metavar="NAME=VALUE", help="a setting, such as n_codewords=8")


def _compare(parser: argparse.ArgumentParser) -> None:
    """Print a table of which methods help on your recordings."""
    parser.add_argument("--noisy", type=Path, required=True, metavar="DIR", help="transcribed recordings")
    parser.add_argument("--clean", type=Path, metavar="DIR", help="the same speech through a good microphone")
    parser.add_argument("--noise", type=Path, metavar="FILE", help="a recording of the noise alone")
    parser.add_argument("--model", type=Path, metavar="MODEL.npz", help=_MODEL_HELP)
    _listening_options(parser)
    parser.add_argument(
        "--methods", nargs="+", type=str.lower, metavar="METHOD", help="default: all that apply"
    )


def _info(parser: argparse.ArgumentParser) -> None:
    """Describe a model and its vocabulary, a fitted method, or a corpus folder."""
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE.npz|FOLDER", help="default: the shipped model"
    )


def _reproduce(parser: argparse.ArgumentParser) -> None:
    """Run chapters' experiments, and write their verdicts and transcripts."""
    parser.add_argument("chapters", nargs="+", metavar="CHAPTER", help=f"{', '.join(CHAPTERS)}, or all")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--corpus", help="an4, synthetic, or a folder (default: the chapter's own)")
    parser.add_argument("--full", action="store_true", help="cross-validate over all the talkers")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="change every random choice")
    parser.add_argument("--jobs", type=int, metavar="N", help="worker processes (default: one for each core)")


def _lab(parser: argparse.ArgumentParser) -> None:
    """Copy the book's notebooks to a folder and open JupyterLab. Changed files are kept."""
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("robustlib-book"),
        metavar="DIR",
        help="default: %(default)s",
    )
    parser.add_argument("--student", action="store_true", help="leave the solutions out")
    parser.add_argument("--no-launch", action="store_true", help="copy only")


def _cache(parser: argparse.ArgumentParser) -> None:
    """Show where the cache is and what it holds, or clear it."""
    parser.add_argument(
        "--clear",
        nargs="?",
        const="results",
        choices=["results", "downloads", "all"],
        help="delete the results (the default), the downloaded recordings, or both",
    )


def _listening_options(parser: argparse.ArgumentParser) -> argparse._MutuallyExclusiveGroup:
    parser.add_argument(
        "--together",
        action="store_true",
        help="each folder's recordings are of one talker or microphone: let them share their estimates",
    )
    parser.add_argument("--lexicon", type=Path, metavar="FILE", help="pronunciations for --words or --one-of")
    group = parser.add_mutually_exclusive_group()
    listed = "words or phrases with commas between, or a file with one on each line"
    group.add_argument("--words", metavar="LIST", help=f"hear any sequence of these {listed}")
    group.add_argument("--one-of", metavar="LIST", help="hear exactly one of these, or nothing")
    return group


def _model_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--model", type=Path, metavar="MODEL.npz", help=_MODEL_HELP)
    ready = ", ".join(name for name, entry in METHODS.items() if entry.ready)
    help = f"compensate with a file from robustlib fit, or with one of {ready}"
    _repeated(parser, "--with", dest="methods", metavar="FILE.npz|NAME", help=help)


def _repeated(parser: argparse.ArgumentParser, flag: str, *, help: str, **options: Any) -> None:
    parser.add_argument(flag, action="append", default=[], help=f"{help}; may be repeated", **options)
