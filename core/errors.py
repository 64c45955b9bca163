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


def bad_setting(message: str) -> UsageError:
    return UsageError("bad-setting", message)


def described(error: BaseException, within: str | None = None) -> str:
    """An unexpected exception in one line. With `within`, also its last place in that file, or else in any."""
    text = " ".join(f"{type(error).__name__}: {error}".split())
    if within is None or isinstance(error, SyntaxError):  # Which names its own place.
        return text
    from traceback import extract_tb

    frames = extract_tb(error.__traceback__)
    frame = next((frame for frame in reversed(frames) if frame.filename == within), frames[-1])
    return f"{text} ({frame.filename}, line {frame.lineno})"
