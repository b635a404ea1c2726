"""The finite source after Kuse et al. (2008): asperities, simulated motion, and the soil over the rock."""
