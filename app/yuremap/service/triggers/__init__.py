"""Agencies' reports, pushed or polled, become events."""
