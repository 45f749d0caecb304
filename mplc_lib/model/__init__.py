"""Section III's system model: what a problem and its answer are.

Read `levels`, `radio` and `network`, which make a `problem`; then `periods`, which make a `curve`.
Nothing here knows how a problem is read or solved.
"""
