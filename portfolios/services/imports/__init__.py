"""From a reading to stored data. `flow` is the way in."""
