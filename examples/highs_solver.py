"""HiGHS in a process of its own: python highs_solver.py MODEL SOLUTION. It needs highspy."""

import sys

import highspy

model, solution = sys.argv[1:]
highs = highspy.Highs()
highs.readModel(model)
highs.run()
highs.writeSolution(solution, 0)
