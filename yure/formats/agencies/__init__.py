"""The text formats that agencies publish. Each module has a `SIGNATURE` and a `read`."""
