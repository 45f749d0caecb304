"""The optimum and its proof, by column generation on one linear programme over paths."""
