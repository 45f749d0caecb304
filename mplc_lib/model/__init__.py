"""Section III's system model: what a problem is, and what its answer is made of.

Read `levels`, `radio` and `network`, which make a `problem`.
Then read `periods`, the steps of a curve.
Nothing here knows how a problem is read or solved.
"""
