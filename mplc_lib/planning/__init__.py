"""A planner's questions, each answered by solving one problem or several."""
