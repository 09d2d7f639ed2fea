"""The one exception for input that cannot be used."""


class InputError(ValueError):
    """A file, value or option cannot be used. This `ValueError` names the place and the cause."""
