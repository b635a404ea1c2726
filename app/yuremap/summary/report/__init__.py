"""`report.pdf`: a version on one page, to print or to send."""
