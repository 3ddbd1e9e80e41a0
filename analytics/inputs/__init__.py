"""A subject and options to aligned arrays and a cache key. `study` is the way in."""
