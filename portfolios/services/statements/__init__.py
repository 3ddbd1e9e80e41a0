"""Importing statements into ledgers."""
