"""What a site's processes share while they run."""
