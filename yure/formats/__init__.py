"""Files in, records and profiles out, and records back into files."""
