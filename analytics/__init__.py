"""What is computed."""

from portfolios import moved  # noqa: F401
