"""Turn the cells of a user's tables, and the user's arguments, into a `Problem`.

`problem.read_problem` leads the work. Each thing that a user gives has a module of its own, and
`notes` keeps the account of how everything was read.
"""
