"""The adaptive method: the trend and the covariance, tuned to the event's own stations."""
