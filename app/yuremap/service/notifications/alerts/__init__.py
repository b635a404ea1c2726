"""Alerts for people: what is news, how it is worded, and how it is sent."""
