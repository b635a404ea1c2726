"""How a computed record is marked inside its file. Its writers and readers share this."""

# The first row of the CSV. Rows of a name and a value follow, and then the samples under their header.
CSV_MARK = ("yuremap_record", "synthetic")
TIME_HEADER = "time (s)"
SAMPLE_HEADER = "synthetic {} (gal)"
# FDSN reserves this network code for synthetic seismograms.
NETWORK = "SY"
