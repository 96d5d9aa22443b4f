"""The one error that users are meant to see."""


class InputError(ValueError):
    """A file, an argument or a request cannot be used. The message says why, and what to do."""
