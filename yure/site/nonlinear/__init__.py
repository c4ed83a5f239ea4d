"""Total-stress site response, stepped in time."""
