"""One linear programme over paths, of which only a few are ever written down."""
