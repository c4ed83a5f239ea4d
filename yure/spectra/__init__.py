"""Oscillators, and the spectra of records."""
