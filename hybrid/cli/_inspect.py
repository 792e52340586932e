"""The small commands: explain, verify, convert, weights and methods."""

import json
import textwrap
from argparse import Namespace
from dataclasses import asdict

import hybrid
from hybrid import _limits
from hybrid._deadline import Deadline
from hybrid._explain import Explanation, explain_in
from hybrid._options import Rule
from hybrid._spelling import settings_of
from hybrid.cli._exit import INTERRUPTED, REJECTED
from hybrid.cli._solve import read_into
from hybrid.cli._streams import show
from hybrid.engine.tree._rule import RULES
from hybrid.engine.tree._setup import ORDERS
from hybrid.formats import _verify
from hybrid.formats._numbers import INTEGER
from hybrid.formats._read import parse
from hybrid.formats._solution import ANY, Answer, read_answer
from hybrid.formats._source import excerpt, load
from hybrid.learn._registry import LEARNERS
from hybrid.model._model import Model
from hybrid.model._numbers import as_given
from hybrid.runtime._run import Run
from hybrid.search._registry import METHODS


def explain(arguments: Namespace) -> int:
    run = Run(Model(), Deadline(arguments.time_limit), seed=arguments.seed)
    with run.until_stopped():
        read_into(run, arguments)
    if run.stop == "finished":
        found = explain_in(run, by=arguments.by)
    else:
        found = Explanation(status=hybrid.Status.UNKNOWN, names=[], minimal=False, stop=run.stop)
    if arguments.json:
        print(json.dumps(asdict(found)))
    else:
        print(str(found).splitlines()[0])
        for name in found.names:
            print(f"  {name if arguments.by else run.model.constraints_by_name[name]}")
    return INTERRUPTED if found.stop == "interrupt" else 0


def verify(arguments: Namespace) -> int:
    any_colors = arguments.colors is None  # a graph's answer then says how many it takes
    source = load(arguments.file, Deadline())
    model = parse(source, _limits.INTEGER if any_colors else arguments.colors, any_colors)
    answer = read_answer(arguments.solution, model)
    try:
        verdict = _accepted(model, answer)
    except hybrid.HybridError as error:
        show(f"REJECTED: {error}")
        return REJECTED
    if any_colors and model.origin.format == "graph":
        verdict = f"OK, with {len(set(answer.assignment.values()) - {ANY}) or 1} colours"
    print(verdict)
    return 0


def _accepted(model: Model, answer: Answer) -> str:
    """The verdict on a valid solution. Raises if it is invalid, or claims a wrong cost."""
    violated = _verify.violated(model, answer.assignment)
    if hard := [constraint for constraint in violated if constraint.cost is None]:
        heading = f"it breaks {len(hard)} of {len(model.constraints)} constraints"
        raise hybrid.HybridError("\n  ".join([heading, *map(str, hard[:20])]))
    values = _verify.objectives_of(model, answer.assignment, violated)
    for claimed in answer.costs if model.optimises else ():
        _check_claim(claimed.split(), [int(value * model.origin.scale) for value in values])
    shown = " ".join([str(as_given(x.numerator, x.denominator, model.number_type)) for x in values])
    if model.goals:
        return f"OK, with objective {shown}"
    return f"OK, at cost {shown}" if violated else "OK"


def _check_claim(claimed: list[str], actual: list[int]) -> None:
    are_numbers = all(INTEGER.fullmatch(word) and len(word) <= 30 for word in claimed)
    if not are_numbers or [*map(int, claimed)] != actual:
        cost = " ".join(map(str, actual))
        raise hybrid.HybridError(
            f"it is a solution of cost {cost}, but claims {excerpt(' '.join(claimed))}"
        )


def convert(arguments: Namespace) -> None:
    hybrid.write(hybrid.read(arguments.file, colors=arguments.colors), arguments.out)


def weights(arguments: Namespace) -> None:
    Rule(int, 1).check("--top", arguments.top)
    problem = hybrid.read(arguments.file, colors=arguments.colors)
    learned = hybrid.learn_weights(problem, arguments.learner, seed=arguments.seed)
    hardest = sorted(problem.constraints, key=lambda c: -learned[c.name])[: arguments.top]
    for constraint in hardest:
        show(f"{learned[constraint.name]:8g}  {constraint}")
    if arguments.plot:
        from hybrid._plot import constraint_graph

        constraint_graph(problem, hardest, arguments.plot)


def methods(_: Namespace) -> None:
    print("Spell a method NAME or NAME:key=value,key=value. These are the defaults.")
    for title, registry in (("Methods", METHODS), ("Learners", LEARNERS), ("Rules", RULES)):
        print(f"\n{title}")
        for name, options in registry.items():
            print(f"  {name:14} {(options.__doc__ or '').splitlines()[0]}")
            for row in textwrap.wrap(" ".join(settings_of(options)), 80, break_on_hyphens=False):
                print(f"{'':19}{row}")
    print("\nOrderings", *textwrap.wrap(" ".join(ORDERS), 95), sep="\n  ")
