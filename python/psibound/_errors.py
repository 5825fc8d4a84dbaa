"""The package's own exceptions. A bad argument raises ValueError or TypeError, and an unreadable file OSError."""


class Error(Exception):
    """psibound could not do what was asked."""

    __module__ = "psibound"


class NotCovered(Error):
    """The certificate proves nothing on part of the range. The message names a job that would."""

    __module__ = "psibound"


class NotVerified(Error):
    """A file is not a valid certificate. The message names the place and the check that failed."""

    __module__ = "psibound"
