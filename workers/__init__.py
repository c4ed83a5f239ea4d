"""Accepting jobs, queueing them with Celery, and running them."""
