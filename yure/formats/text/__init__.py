"""Tables that people and their programs write, with no agreed layout."""
