"""Abbasian and Mouhoub's Tables 2 to 6 and anytime curves, with CP-SAT in AbsCon's place."""

from harness import TIME_LIMIT, Experiment, Row, par2, summary, text

from hybrid.generate import job_shop, queens, rb, temporal

CROSSOVERS = ("asxc", "mpc", "opc", "psc")
SOLVERS = ["hpga", "cpsat", "mac"]
TIGHTNESS = [k / 20 for k in range(1, 13)]


def success(rows: list[Row]) -> str:
    found = summary(rows)
    left = f", {text(found['violations_mean'])} left" if found["violations_mean"] else ""
    seconds = f", {text(found['seconds_mean'])} s" if found["solved"] else ""
    return f"{found['success_rate']:.0%}{seconds}{left}"


def main() -> None:
    experiment = Experiment("abbasian", __doc__, **TIME_LIMIT)
    runs, limit = experiment.size(3, 20), experiment.limit(1.5, 60)
    some = experiment.size([0.1, 0.35, 0.5, 0.6, 0.7], TIGHTNESS)
    library = experiment.library()

    def forced(tightness: list[float]) -> dict:
        return library or {str(p): rb(100, p=p, forced=True) for p in tightness}

    for number, mutation in ((2, 0), (3, 0.2)):
        methods = {name: f"ga:crossover={name},mutation={mutation}" for name in CROSSOVERS}
        cells = experiment.campaign(
            f"table-{number}", forced(some), methods, runs=runs, time_limit=limit
        )
        experiment.grid(
            f"Table {number}: mutation {mutation}; {runs} runs, {limit} s", cells, success, "p"
        )

    events = library or {str(p): temporal(80, p=p, forced=True) for p in (0.05, 0.16, 0.24)}
    methods = {"psc": "ga", "opc": "ga:crossover=opc", "sawing-ga": "sawing-ga"}
    cells = experiment.campaign("table-4", events, methods, runs=runs, time_limit=limit)
    experiment.grid(f"Table 4: 80 events; {runs} runs, {limit} s", cells, success, "p")

    limit = experiment.limit(3, 60)
    methods = {"no GM": "hpga:gm=false", "GM alone": "hpga:keep_climber=false", "hpga": "hpga"}
    cells = experiment.campaign(
        "table-5", forced(TIGHTNESS), methods, runs=20, time_limit=limit, workers=2
    )
    experiment.grid(f"Table 5: 20 runs, {limit} s", cells, success, "p")

    runs, limit = experiment.size(1, 20), experiment.limit(6, 300)
    instances = library or {
        **{f"queens-{n}": queens(n) for n in experiment.size((20, 100), (8, 20, 50, 100, 200))},
        "job shop 10x5": job_shop(10, 5),
        **{f"RB-{n}": rb(n, forced=True) for n in range(100, experiment.size(201, 1001), 100)},
    }
    options = {"time_limit": limit, "workers": 2, "memory_limit": 12_000}
    cells = experiment.campaign("table-6", instances, SOLVERS, runs=runs, **options)
    experiment.grid(f"Table 6: PAR2 seconds; {runs} runs, {limit} s", cells, par2)

    if not library:
        instances = {
            f"{make.__name__}, p={p}": make(experiment.size(500, 1000), p=p, forced=p < 0.5)
            for make, p in ((rb, 0.35), (rb, 0.85), (temporal, 0.35), (temporal, 0.65))
        }
        cells = experiment.campaign("anytime", instances, "hpga", **options)
        panels = {name: {"hpga": cells[name, "hpga"][0]["curve"]} for name in instances}
        experiment.plot("abbasian", panels, "seconds", "constraints broken")
        experiment.grid("Where the anytime curves end", cells, success)


if __name__ == "__main__":
    main()
