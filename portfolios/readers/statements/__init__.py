"""Read transactions from brokers' statements and other trackers' exports. No Django."""
