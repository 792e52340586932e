from hybrid.engine.tabu._scores import Scores

class CostTabu(Scores):
    tenure: int
