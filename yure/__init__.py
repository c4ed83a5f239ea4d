"""The science of strong ground motion: arrays in, frozen dataclasses out, SI throughout."""

__version__ = "0.2.0"
