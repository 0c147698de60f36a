"""spopt's PCenter as an external command. It runs in its own environment, without pcbench:

pcbench run euc30 --algo "auto,exec:.venv-spopt/bin/python examples/spopt_center.py"
"""

import json
import sys

import numpy as np
import pulp
from spopt.locate import PCenter

request = json.load(sys.stdin)
costs = np.array(request["distances"], float)
if request["problem"] != "center" or request["open_sites"] or np.isnan(costs).any():
    sys.exit("this example takes the center problem, with no open or unreachable sites")
if request["weights"]:
    costs *= np.array(request["weights"])[:, None]

model = PCenter.from_cost_matrix(costs, p_facilities=min(request["p"], costs.shape[1]))
limit = request["time_limit"] and 0.8 * request["time_limit"]  # start-up is on the clock too
model.problem.solve(pulp.HiGHS(msg=False, threads=request["threads"], timeLimit=limit, gapRel=0))

answer = {"centers": [j for j, site in enumerate(model.fac_vars) if (site.value() or 0) > 0.5]}
if model.problem.sol_status == pulp.LpSolutionOptimal:
    answer["status"] = "optimal"
print(json.dumps(answer))
