"""The ground: where AVS30 comes from, and how it amplifies shaking."""
