"""A day's deliveries: 60 shops with opening hours, vans of two sizes, and rules of the house."""

import numpy as np
from matplotlib.figure import Figure

import hybrid

rng = np.random.default_rng(3)
places = np.vstack([[30, 20], rng.uniform(0, [60, 40], (60, 2))])  # in kilometres; 0 is the depot
km = np.linalg.norm(places[:, None] - places, axis=2).round(1)
crates = np.append(0, rng.integers(1, 10, 60))
opens = np.append(0, rng.choice([0, 120, 240], 60))  # in minutes from eight o'clock

p = hybrid.Problem()
vans = p.routes("van", len(places), vehicles=6)
p.add(vans.total(crates) <= [80, 80, 50, 50, 50, 50], name="capacity")

clock = vans.times(np.ceil(1.5 * km), service=10, earliest=opens)
p.add(clock.start <= opens + 240, name="opening hours")
p.add(clock.finish <= 540, name="shift")

p.add(vans.vehicle[1:6].isin([0, 1]), name="only the large vans are cooled")
p.add([vans.vehicle[7] == vans.vehicle[8], vans.position[7] < vans.position[8]], name="transfer")
p.add(vans.used.implies(vans.total(1) >= 8), name="no short days")
p.minimize(vans.length(km).sum() + 25 * vans.used.sum())

result = hybrid.solve(p, time_limit=2)
lengths, loads = result[vans.length(km)], result[vans.total(crates)]
print(f"{sum(loads)} crates in {sum(result[vans.used])} vans, over {sum(lengths):.0f} km")

figure = Figure(figsize=(8, 4.4), layout="constrained")
axes = figure.add_subplot(xlabel="km", ylabel="km", aspect="equal")
for van, stops in enumerate(result[vans]):
    if stops:
        label = f"van {van}: {loads[van]} crates, {lengths[van]:.0f} km"
        axes.plot(*places[[0, *stops, 0]].T, "o-", markersize=4, label=label)
axes.plot(*places[0], "ks", markersize=9, label="depot")
figure.legend(loc="outside right upper", frameon=False)
figure.savefig("deliveries.png", dpi=160)
