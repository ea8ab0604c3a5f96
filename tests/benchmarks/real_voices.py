"""The shipped model beside PocketSphinx, on people's own microphones and talkers that it never heard.

It needs the test set of Speech Commands, and ``pip install pocketsphinx``.
"""

import argparse
import subprocess
import sys
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from pocketsphinx import Decoder

import robustlib as rl
from robustlib.audio.waveform import resample
from robustlib.compensation.catalogue import METHODS
from robustlib.environments.catalogue import UNSEEN

sys.path.insert(0, str(Path(__file__).parents[2] / "data_scripts"))
from general_model.speech import COMMANDS, DIGITS, speech_commands  # noqa: E402


def pocketsphinx(words, corpus):
    """Word errors (%) of its en-us model, told that exactly one of the words is said."""
    decoder = Decoder(lm=None, loglevel="FATAL")
    decoder.add_jsgf_string("one", f"#JSGF V1.0; grammar one; public <word> = {' | '.join(words).lower()};")
    decoder.activate_search("one")
    wrong = []
    for utterance in corpus:
        samples = np.clip(resample(utterance.samples, utterance.rate, 16000), -1, 1)
        decoder.start_utt()
        decoder.process_raw((32767 * samples).astype("<i2").tobytes(), full_utt=True)
        decoder.end_utt()
        wrong.append(not decoder.hyp() or decoder.hyp().hypstr.upper() != utterance.text)
    return 100 * np.mean(wrong)


def at_8_khz(utterance):
    narrow = rl.Utterance.from_array(resample(utterance.samples, utterance.rate, 8000), 8000)
    return replace(utterance, source=narrow.source)


def trimmed(utterance):
    """Cut to where the power is within 27 dB of its peak and clear of the noise, which clips weak sounds."""
    power = np.convolve((utterance.samples - utterance.samples.mean()) ** 2, np.ones(160), "same")
    loud = np.flatnonzero(power > max(power.max() / 500, 5 * np.percentile(power, 15)))
    return utterance.excerpt(loud[0], loud[-1]) if len(loud) and np.ptp(loud) > 1600 else utterance


def one_word(speech):
    others = sorted({utterance.text for utterance in speech} - {*COMMANDS, *DIGITS})
    rows = {}
    for name, words, change in [
        ("commands", COMMANDS, replace),
        ("digits", DIGITS, replace),
        ("other words", others, replace),
        ("commands, 8 kHz", COMMANDS, at_8_khz),
        ("digits, 8 kHz", DIGITS, at_8_khz),
        ("digits, trimmed, 8 kHz", DIGITS, lambda u: at_8_khz(trimmed(u))),
    ]:
        clips = rl.Corpus(change(u) for u in speech if u.text in words)
        ours, theirs = (
            rl.shipped_recognizer().one_of(words).evaluate(clips).error_rate,
            pocketsphinx(words, clips),
        )
        rows[name] = {"clips": len(clips), "PocketSphinx": theirs, "ours": ours, "ratio": ours / theirs}
    return pd.DataFrame(rows).T.round(2)


def noisiest_third(speech):
    """The talkers whose words stand least far above their pauses."""
    front_end = rl.FrontEnd()
    peaks = pd.Series([front_end.frame_snr(front_end.cepstra(u)).max() for u in speech])
    ranked = peaks.groupby([u.speaker for u in speech]).median().sort_values()
    return set(ranked.index[: len(ranked) // 3])


def methods(speech):
    plain, noisiest = rl.shipped_recognizer(), noisiest_third(speech)
    digits, noisy = speech.where(lambda u: u.text in DIGITS), speech.where(lambda u: u.speaker in noisiest)
    tasks = {
        "digits": (plain, digits),
        "noisiest, digits": (plain, noisy.where(lambda u: u.text in DIGITS)),
        "noisiest, all it knows": (plain, noisy.where(lambda u: u.text in plain.lexicon)),
        "noisiest, one of 35": (plain.one_of({u.text for u in speech}), noisy),
    }
    chosen = {"none": ()} | {
        name: (each.create(**each.careful),) for name, each in METHODS.items() if each.ready
    }
    return pd.DataFrame(
        {
            (f"{task} ({len(clips)})", "together" if together else "alone"): {
                name: recognizer.using(*used).evaluate(clips, together=together).error_rate
                for name, used in chosen.items()
            }
            for task, (recognizer, clips) in tasks.items()
            for together in (False, True)
        }
    ).round(1)


def noise_alone(background):
    noises = [rl.environment(name).noise for name in UNSEEN]
    starts = [(noise, int(first)) for noise in noises for first in np.linspace(0, len(noise) - 16000, 25)]
    unseen = [rl.Utterance.from_array(noise[first : first + 16000], 16000) for noise, first in starts]
    for name, clips in {"_silence_": background, "noises that it never heard": unseen}.items():
        heard = rl.shipped_recognizer().one_of(COMMANDS).recognize_all(clips)
        print(f"{name}: a word in {sum(bool(each.words) for each in heard)} of {len(clips)} clips")


def seconds_to_answer(path):
    command = [sys.executable, "-m", "robustlib", "recognize", path, "--one-of", "yes,no"]
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--talkers", choices=["test", "dev"], default="test")
    options = parser.parse_args()
    warnings.simplefilter("ignore", rl.RobustlibWarning)
    parts = speech_commands(options.folder)
    print(one_word(parts[options.talkers]).to_string(), end="\n\n", flush=True)
    print(methods(parts[options.talkers]).to_string(), end="\n\n", flush=True)
    noise_alone(parts["noise test"])
    path = min((options.folder / "yes").iterdir())
    print(f"the command answers in {np.median([seconds_to_answer(path) for _ in range(5)]):.2f} s")


if __name__ == "__main__":
    main()
