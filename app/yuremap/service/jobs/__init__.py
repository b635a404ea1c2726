"""Making versions' maps, in this process or on Celery workers."""
