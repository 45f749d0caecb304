"""What the planner writes: saved results, tables and maps."""
