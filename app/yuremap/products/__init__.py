"""Writers, one for each product."""
