"""Series that a provider keeps current. `setup` connects them, and `refresh` fetches."""
