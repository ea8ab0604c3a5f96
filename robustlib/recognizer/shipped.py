"""The small recogniser that comes with the package."""

from pathlib import Path

from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import load

MODEL_FILE = Path(__file__).parents[1] / "models" / "an4.npz"
CREDIT = (
    f"trained on AN4, by Carnegie Mellon University; its terms are in {MODEL_FILE.with_name('AN4_LICENSE')}"
)


def shipped_recognizer() -> Recognizer:
    """A recogniser trained on AN4's clean, close-talking, American English speech. It needs no download.

    It knows the letters, the numbers, the months and a few commands, in any order: see its ``lexicon``.
    Every other word is heard as one of those.

    Examples
    --------
    >>> "SEVENTY" in shipped_recognizer().lexicon
    True
    """
    return load(MODEL_FILE)
