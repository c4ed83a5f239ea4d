class NotFoundError(Exception):
    """Nothing has that id or name."""


class ConflictError(Exception):
    """The thing exists, but its state forbids the change."""
