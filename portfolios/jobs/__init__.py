"""What runs in the background. `services/jobs.py` is the queue."""
