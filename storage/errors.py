class NotFoundError(Exception):
    """Nothing has that id or name."""


class ConflictError(Exception):
    """The thing exists, but its state forbids the change."""


class QueueFullError(Exception):
    """The project has as many unfinished jobs as it may."""


class StorageFullError(Exception):
    """The project stores as much as it may."""
