"""Simulated microphones, rooms and noises."""
