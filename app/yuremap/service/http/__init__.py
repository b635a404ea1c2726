"""What every route shares: access, limits, uploads, errors and threads."""
