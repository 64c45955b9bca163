"""Every error that gridsig raises on purpose."""


class GridsigError(Exception):
    """A failure with a stable `code` for programs and a one-line `message` for people."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


class ReadError(GridsigError):
    """A file holds no record that can be read."""


class UsageError(GridsigError):
    """A setting, option or plug-in name is wrong."""


class NotApplicable(GridsigError):
    """Raised by an analyzer for a record that lacks what it needs. The report shows the analyzer as skipped."""
