"""The papers' experiments at small scale, one module per chapter."""
