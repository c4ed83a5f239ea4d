"""Yure beside its peers. Run `python -m benchmarks [name ...]`."""
