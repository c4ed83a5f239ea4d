"""Artificial ground motions."""
