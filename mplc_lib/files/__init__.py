"""Reading a radio, and keeping a curve."""
