"""From a `Curve` to files, and back."""
