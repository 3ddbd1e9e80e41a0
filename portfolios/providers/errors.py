class ProviderError(Exception):
    """A fetch failed. The message is shown to users, so it quotes no address, key or reply."""


class UnknownSymbol(ProviderError):
    """The source has nothing under this symbol."""


class Transient(ProviderError):
    """Worth another try, after `wait` seconds if the source said how many."""

    def __init__(self, message: str, wait: float | None = None) -> None:
        super().__init__(message)
        self.wait = wait


class TooManyRequests(Transient):
    def __init__(self, source: str, wait: float | None = None) -> None:
        super().__init__(f"{source} has had too many requests. Try again later.", wait)
