"""From a file of staff to a roster as a data frame, what it costs, and a new plan after illness."""

from pathlib import Path

import numpy as np
import pandas as pd

import hybrid

staff = pd.read_csv(Path(__file__).with_name("staff.csv"), index_col="name")
days = pd.date_range("2027-01-11", periods=14)
NEEDED = {"early": 2, "late": 2, "night": 1}

p = hybrid.Problem()
duty = p.array("duty", (staff.index, days), ["off", *NEEDED])
works, night = duty != "off", duty == "night"

p.add({shift: (duty == shift).sum(axis=0) == n for shift, n in NEEDED.items()}, name="cover")
p.add(night.sum(axis=1) <= staff.nights, name="nights")
p.add(night[:, :-1].implies(duty[:, 1:].isin(["night", "off"])), name="rest")
p.add((~works[:, day : day + 5].all(axis=1) for day in range(10)), name="four days running")

p.penalize(10 * np.maximum(works.sum(axis=1) - staff.shifts, 0), name="overtime")
p.add((~works.loc[who, day] for who, day in staff.day_off.items()), name="days off", cost=5)
p.add(works[:, 5::7] == works[:, 6::7], name="whole weekends", cost=2)

plan = hybrid.solve(p, time_limit=10)
roster = plan.frame(duty)
print(roster.rename(columns=lambda day: f"{day:%a %d}").replace("off", ".").to_string())
print(plan.status, plan.costs)

ill = duty.loc["Dee", "2027-01-18":"2027-01-20"] == "off"
past = duty.loc[:, :"2027-01-17"] == roster
mended = hybrid.solve(p, hint=plan, change_cost=3, assume=[ill, past], time_limit=10)
print("With Dee ill:", mended.status, mended.costs)
changes = pd.DataFrame({"was": roster.stack(), "is": mended.frame(duty).stack()})
print(changes[changes["was"] != changes["is"]])
