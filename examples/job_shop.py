"""Ten jobs each visit six machines in an order of their own. Finish them as soon as can be."""

import numpy as np
from matplotlib.figure import Figure

import hybrid

JOBS, MACHINES = 10, 6
rng = np.random.default_rng(1)
machine = np.array([rng.permutation(MACHINES) for _ in range(JOBS)])  # by job and step
minutes = rng.integers(10, 60, machine.shape)

p = hybrid.Problem()
start = p.array("start", machine.shape, range(minutes.sum()))
end = start + minutes
p.add(end[:, :-1] <= start[:, 1:])
p.add(hybrid.no_overlap(start[machine == m], minutes[machine == m]) for m in range(MACHINES))
p.minimize(end[:, -1].max())

result = hybrid.solve(p, time_limit=20)
print(f"{JOBS} jobs on {MACHINES} machines: {result.status} at {result.objective} minutes")

figure = Figure(figsize=(9, 3.2), layout="constrained")
axes = figure.add_subplot(xlabel="minutes", ylabel="machine")
for job, starts in enumerate(result[start]):
    axes.barh(machine[job], minutes[job], left=starts, edgecolor="white", label=f"job {job}")
figure.legend(loc="outside right center", frameon=False)
figure.savefig("job_shop.png", dpi=160)
