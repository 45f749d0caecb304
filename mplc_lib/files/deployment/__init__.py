"""From cells to a `Problem`."""
