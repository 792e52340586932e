"""Ten jobs each visit six machines in an order of their own. Finish them as soon as can be."""

import numpy as np

import hybrid

JOBS, MACHINES = 10, 6
rng = np.random.default_rng(1)
machine = np.array([rng.permutation(MACHINES) for _ in range(JOBS)])  # by job and step
minutes = rng.integers(10, 60, machine.shape)

p = hybrid.Problem()
start = p.array("start", machine.shape, range(minutes.sum()))
end = start + minutes
p.add(end[:, :-1] <= start[:, 1:])
for m in range(MACHINES):
    p.add(hybrid.no_overlap(start[machine == m], minutes[machine == m]), name=f"machine {m}")
p.minimize(end[:, -1].max())

result = hybrid.solve(p, time_limit=20)
print(f"{JOBS} jobs on {MACHINES} machines: {result.status} at {result.objective} minutes")
hybrid.gantt(p, result, "job_shop.png")
