"""The parts of `build_model.py` that make the general model."""
