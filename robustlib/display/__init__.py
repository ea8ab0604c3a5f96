"""Plots, players and explorers for the notebooks."""
