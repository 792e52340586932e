"""A fortnight's staff roster. The rules are hard constraints, and each wish has a price."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

import hybrid

STAFF = [f"nurse {letter}" for letter in "ABCDEFGH"]
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"] * 2
NEEDED = {"early": 2, "late": 2, "night": 1}

p = hybrid.Problem()
duty = p.array("duty", (len(STAFF), len(DAYS)), ["off", *NEEDED])
works, night = duty != "off", duty == "night"

for shift, people in NEEDED.items():
    p.add((duty == shift).sum(axis=0) == people, name=f"{shift} is covered")
p.add(works.sum(axis=1) <= 9, name="nine shifts at most")
p.add(night.sum(axis=1) <= 3, name="three nights at most")
p.add(night[:, :-1].implies(duty[:, 1:].isin(["night", "off"])), name="sleep after a night")
p.add((~works[:, day : day + 5].all(axis=1) for day in range(10)), name="four days running")

p.add(works[:, 5::7] == works[:, 6::7], name="whole weekends", cost=2)
p.add(~works[:4, 5], name="the first Saturday off", cost=[4, 3, 2, 1])
p.add(duty[2] != "early", name="C dislikes mornings", cost=1)

result = hybrid.solve(p, time_limit=10)
roster = result[duty]
print(f"{'':8}", *(f"{day:5}" for day in DAYS))
for who, row in zip(STAFF, roster, strict=True):
    print(f"{who:8}", *(f"{shift.replace('off', '.'):5}" for shift in row))
print(result.status, "at cost", result.cost, "- not granted:", *result.violated)

figure = Figure(figsize=(9, 3.4), layout="constrained")
axes = figure.subplots()
shades = sum(number * (roster == shift) for number, shift in enumerate(NEEDED, 1))
axes.imshow(shades, cmap=ListedColormap(["white", "#fde9a9", "#f5b183", "#a9bde0"]), aspect="auto")
for who, day in np.argwhere(shades):
    axes.text(day, who, roster[who, day], ha="center", va="center", size=9)
axes.set_xticks(range(len(DAYS)), DAYS)
axes.set_yticks(range(len(STAFF)), STAFF)
figure.savefig("roster.png", dpi=160)
