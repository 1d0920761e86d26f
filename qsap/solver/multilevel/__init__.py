"""Good assignments of large problems under capacities, by the multilevel scheme (Hendrickson and Leland, 1995).

Processes that exchange much are merged until few are left. That small problem is annealed, and then again each time
that some merges are undone. Unlike the paper's shrinking, merging loses assignments, so it proves nothing.

`ground` prepares the problem. `merging` makes its graph coarser, and `grouping` its machine, whose shape `nearness`
measures. `boundary` has the sweeps of the annealing, and `refinement` their schedule at one level. `cycle` goes through
all levels once, and `cycles` plans one after another. `levels` keeps one for a picture.
"""
