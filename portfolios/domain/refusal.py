class Unanswerable(Exception):
    """A valid request that the stored data cannot answer. The API gives it as a 422. No Django."""

    def __init__(self, code: str, detail: str) -> None:
        super().__init__(code, detail)
        self.code = code
        self.detail = detail

    def __str__(self) -> str:
        return self.detail
