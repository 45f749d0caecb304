"""The algorithms for real sites: idle drain, turns, a required life, hardware and estimation."""
