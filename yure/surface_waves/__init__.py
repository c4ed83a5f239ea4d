"""Waves that run along the surface: their dispersion, their strain, and basins that make them."""
