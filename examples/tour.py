"""The shortest round trip through 40 stops."""

import numpy as np
from matplotlib.figure import Figure

import hybrid

stops = np.random.default_rng(1).uniform(0, [160, 80], (40, 2))  # in kilometres
distance = np.linalg.norm(stops[:, None] - stops, axis=2).round(1)

p = hybrid.Problem()
after = p.array("after", len(stops), range(len(stops)))  # the stop that follows each
p.add(hybrid.circuit(after))
p.minimize(sum(hybrid.element(row, stop) for row, stop in zip(distance, after, strict=True)))

result = hybrid.solve(p, time_limit=20)
print(f"A tour of {len(stops)} stops: {result.status} at {result.objective} km")

figure = Figure(figsize=(7, 4), layout="constrained")
axes = figure.add_subplot(title=f"{result.objective} km", xlabel="km", ylabel="km", aspect="equal")
legs = np.stack([stops, stops[result[after]]])
axes.plot(legs[..., 0], legs[..., 1], "o-", color="tab:blue", markersize=4)
figure.savefig("tour.png", dpi=160)
