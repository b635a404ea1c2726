"""Which municipalities were hit, and how many people: one answer for the page, the report and alerts."""
