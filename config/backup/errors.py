from django.core.management import CommandError


class BackupError(CommandError):
    """Why a backup was not made or loaded, in words for the operator."""
