"""Single values as files spell them: numbers, angles, times and units."""
