"""One map of one measure on Matplotlib's axes, for any picture or page that needs it."""
