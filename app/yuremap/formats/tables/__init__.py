"""The one reader of tables, in any container: it finds the header, and what each column means."""
