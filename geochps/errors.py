"""The one error that users are meant to see, and the one warning."""

from geochps.spelling import worded


class InputError(ValueError):
    """A file, an argument or a request cannot be used. The message says why, and what to do."""

    def __str__(self) -> str:
        return worded(super().__str__())


class SaveWarning(UserWarning):
    """The outputs were saved, but not quite as usual. The message says what differs."""
