"""Seeded sweeps of ordinary requests: each result is right, or carries a warning of why not."""
