"""Waveforms: reading, resampling and degrading them."""
