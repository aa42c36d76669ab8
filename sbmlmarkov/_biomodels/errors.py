"""The ways in which a request to BioModels fails."""

from .._support.errors import SbmlMarkovError


class UnavailableError(SbmlMarkovError):
    """BioModels gave no usable answer now. The same request may work later."""


class RefusedError(Exception):
    """BioModels will not answer this request. The caller knows what that means for the user."""


class BadAnswerError(Exception):
    """One attempt failed. The message says what the service did, as in "sent a web page"."""

    def __init__(self, message: str, *, retry_after: float = 0.0) -> None:
        super().__init__(message)
        self.retry_after = retry_after
