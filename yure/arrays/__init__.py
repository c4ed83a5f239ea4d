"""Arrays of stations: how motion varies from place to place, measured and generated."""
