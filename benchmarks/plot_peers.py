"""Draw the README's plot from the tables in docs/results.md, where its figures stand."""

import re
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

DOCS = Path(__file__).parent.parent / "docs"
RESULTS = (DOCS / "results.md").read_text("utf-8")


def rows_after(words: str) -> list[list[str]]:
    """The cells of the next table, without its heading."""
    table = re.search(r"(?m)(^\|.*\n)+", RESULTS[RESULTS.index(words) :])
    assert table
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in table[0].splitlines()[2:]]


def seconds(axes: Axes) -> None:
    for label, marker in (("Random tables", "o"), ("Structured problems", "s")):
        rows = rows_after(f"**{label}")
        # The ratio has more digits than our own seconds.
        ours = [float(row[1]) if row[3] == "-" else float(row[3]) / float(row[4]) for row in rows]
        theirs = [30 if row[3] == "-" else float(row[3]) for row in rows]
        axes.scatter(theirs, ours, marker=marker, alpha=0.7, label=label.lower())
    axes.plot([0.1, 40], [0.1, 40], color="0.6", linewidth=1)
    axes.set(xscale="log", yscale="log", xlim=(0.1, 40), ylim=(0.1, 40))
    axes.set(xlabel="seconds of the best peer (30: no answer)", ylabel="seconds of hybrid")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    axes.set_title("Time to an answer: below the line, hybrid is faster", size=10)
    axes.legend(frameon=False)


def duels(axes: Axes) -> None:
    _, cpsat, ace, _ = rows_after("**Competition problems")[0]
    python_models = RESULTS.partition("**Python models")[2].partition("**")[0]
    scores = {
        "competition files,\nagainst CP-SAT": cpsat,
        "competition files,\nagainst ACE": ace,
        "Python models,\nagainst CP-SAT": python_models,
    }
    counts = np.array([re.findall(r"\d+", score) for score in scores.values()], int).T
    colours = {"won": "tab:blue", "tied": "0.85", "lost": "tab:orange"}
    for own, end, (label, colour) in zip(counts, counts.cumsum(0), colours.items(), strict=True):
        bars = axes.barh(list(scores), own, 0.6, end - own, color=colour, label=label)
        axes.bar_label(bars, label_type="center")
    axes.set(xlabel="problems", ylim=(2.5, -1))
    axes.set_title("Best solution in 10 or 15 s", size=10)
    axes.legend(frameon=False, ncols=3, loc="upper center")


def main() -> None:
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    seconds(left)
    duels(right)
    figure.savefig(DOCS / "plots/peers.png", dpi=160)


if __name__ == "__main__":
    main()
