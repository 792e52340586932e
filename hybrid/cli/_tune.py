"""`hybrid tune`."""

from argparse import Namespace

from hybrid._deadline import Deadline
from hybrid._options import Rule
from hybrid.compare._instances import gather
from hybrid.tuning._tune import Tuning


def tune(arguments: Namespace) -> None:
    Rule(float, 0, 10**9).check("the time limit", arguments.time_limit)
    deadline = Deadline(arguments.time_limit)
    tuning = Tuning(deadline, arguments.seed, arguments.workers, arguments.cluster)
    instances = gather(arguments.files, arguments.colors)
    method = tuning.run(each.content().model(Deadline()) for each in instances)
    print(f"c {tuning}", method, sep="\n")
