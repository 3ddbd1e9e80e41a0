"""What is stored."""

from portfolios import moved  # noqa: F401
