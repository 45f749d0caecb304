"""Idle drain when nodes take turns: each may retire at any time, and not only at a period's end.

`curve` goes down the levels. It solves each by `weakest_first` where that is exact, and otherwise
in `slices`, under a `ceiling`. The offers and retirements are those of `idle`, whose steady period
is the case of one slice and the first guess here.
"""
