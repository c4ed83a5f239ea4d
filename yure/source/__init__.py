"""Faults, what they radiate, and large earthquakes built from small ones."""
