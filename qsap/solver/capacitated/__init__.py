"""The solver for problems with capacities, where nothing can be shrunk or split: any two processes may compete.

`compact` gives the problem the shape that the heuristics need. `walk` and `annealing` find assignments, in runs that
`restarts` plans. `crowding` is a simple bound. `instance` has the tables of the strong one, `certificate` states it,
and `ascent` improves its multipliers. `node` bounds one subproblem, `root` the first, and `tree` branches. `search`
divides the work among them.
"""
