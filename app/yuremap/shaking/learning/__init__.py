"""Learning from past earthquakes: station terms, and a regional attenuation equation."""
