class InputError(ValueError):
    """An argument outside what a method allows."""


class NoAnswerError(ValueError):
    """Valid input for which a method has no answer. `status` is a short code for programs."""

    def __init__(self, status: str, reason: str) -> None:
        super().__init__(reason)
        self.status = status
