"""Vertically travelling shear waves in flat layers of soil."""
