"""Elastic waves by finite differences, fourth order in space on a staggered grid."""
