"""What a planner needs beyond the paper's model: idle drain, a required life, utilities, batteries,
zones, coverage holes, estimation errors and real hardware. Nothing in the paper's core imports it.
"""
