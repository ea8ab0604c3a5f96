"""Tell where in a recording somebody speaks, from its levels alone (chapter 12)."""

import numpy as np

_SPEECH_RANGE, _SOFTNESS = 15.0, 2.0  # dB
_SYLLABLE, _LONGEST_STEADY_WORD = 10, 50  # frames
_LEAST_SWING = 4.0  # dB: a second of hiss swings by under 3, and a word at an SNR of 0 dB by 5 or more


def speech_weights(levels: np.ndarray) -> np.ndarray:
    """Near 1 for frames within 15 dB of the loud ones, and near 0 for the rest; `levels` (frames,) are in dB.

    The loudest few frames do not set the mark, since they may be a click.
    """
    loud = np.sort(levels)[-min(len(levels), np.clip(len(levels) // 50, 5, 30))]
    return 0.5 + 0.5 * np.tanh((levels - loud + _SPEECH_RANGE) / (2 * _SOFTNESS))


def is_steady(decibels: np.ndarray) -> bool:
    """Whether a spectrogram (frames, bands) changes too little, for too long, to hold any speech."""
    if len(decibels) < _LONGEST_STEADY_WORD:
        return False
    smooth = np.lib.stride_tricks.sliding_window_view(decibels, _SYLLABLE, axis=0).mean(axis=2)
    return bool(np.mean(smooth.max(axis=0) - np.percentile(smooth, 10, axis=0)) < _LEAST_SWING)
