"""Stored data as tables for spreadsheets."""

from portfolios.exports.series import series_table

__all__ = ["series_table"]
