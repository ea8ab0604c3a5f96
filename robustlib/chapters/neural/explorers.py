"""The explorer of chapter 14."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import softmax

from robustlib.chapters.neural.experiments import LOUD, MILD, QUIET, recognizers, tests
from robustlib.chapters.neural.figures import COLORS
from robustlib.display import show

if TYPE_CHECKING:
    from robustlib.experiments.shared import Setup


def beliefs(setup: Setup) -> Any:
    """A clip as noise is added, and the probability that each network gives each word."""
    clips, words, entered = tests(setup), setup.data.lexicon.words, recognizers(setup)

    def view(index: int, test: str) -> show.View:
        clip, (left, right) = clips[test][index], show.panels(1, 2, height=2.9)[1]
        show.spectrogram(clip, ax=left, title=clip.text, colorbar=False).set_xlim(0, 0.98)  # 98 frames
        heard = {"our HMM": entered["our HMM"].recognize(clip).words}
        for shift, name in ((-0.2, "wav2vec2"), (0.2, "Whisper")):
            probs = softmax(entered[name].run(clips[test])[0][index])
            right.barh(np.arange(len(words)) + shift, probs, 0.4, color=COLORS[name], label=name)
            heard[name] = (words[probs.argmax()],)
        right.set_yticks(range(len(words)), words)
        right.set(xlim=(0, 1), ylim=(len(words) - 0.5, -1.8), xlabel="probability among the ten")
        right.legend(loc="upper left", ncols=2, borderpad=0, borderaxespad=0.2)
        alt = "A clip's spectrogram, beside each network's probability for each word."
        return show.View(left, alt=alt, words=show.words(clip, heard), audio={"the clip": clip})

    return show.explorer(
        view,
        index=show.Choice("Clip", {f"{n + 1}: {clip.text}": n for n, clip in enumerate(clips[QUIET][:4])}),
        test=show.Slider("SNR", {"no noise": QUIET, "10 dB": MILD, "0 dB": LOUD}, start="10 dB"),
    )
