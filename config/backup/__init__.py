"""Saving and loading a whole site. docs/backups.md describes the format."""
