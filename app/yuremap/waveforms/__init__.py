"""From waveforms to measures of shaking, and from microtremors to estimates. Nothing here does I/O."""
