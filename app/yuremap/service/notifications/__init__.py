"""Telling others: one log of notices, read by server-sent events and by webhooks."""
