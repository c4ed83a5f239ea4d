"""The HTTP service and the `yure` command."""
