"""The trackers. Only a worker process imports this package."""
