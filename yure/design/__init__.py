"""The spectra that design codes prescribe."""
