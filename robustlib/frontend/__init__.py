"""From a waveform to feature vectors (chapter 2)."""
