"""Which reports are one earthquake, and which of them wins. Files and triggers follow the same rules."""
