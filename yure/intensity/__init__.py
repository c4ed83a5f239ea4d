"""Single numbers for how strong a motion is."""
