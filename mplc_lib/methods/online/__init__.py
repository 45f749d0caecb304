"""Rules that decide as the network runs, and the simulator that runs them."""
