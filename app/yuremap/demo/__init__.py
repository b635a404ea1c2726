"""The examples that ship with Yuremap: two real earthquakes, and a synthetic drill."""
