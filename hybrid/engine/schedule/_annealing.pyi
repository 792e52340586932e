from hybrid.engine.schedule._walk import Walk

class PlanAnnealing(Walk):
    def begin(self, steps: int, most_work: int, acceptance: float, cooling: float) -> None: ...
