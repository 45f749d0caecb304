"""Reading a real site and its board, and writing its plan."""
