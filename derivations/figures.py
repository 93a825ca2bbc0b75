"""The five data figures of the paper, from the exact solution and from simulation."""

from _document import FOLDER, write

from symbolic import plot, slowdown

DILEMMA = {"N": 20, "game": "0,5,-0.1,1"}
COEXISTENCE = {"N": 30, "game": "0,1.2,0.1,1"}
RUNS = 200_000
(FOLDER / "figures").mkdir(parents=True, exist_ok=True)


def drawn(name: str, width: float, kind: str, **options: object) -> str:
    plot(kind, output=FOLDER / "figures" / f"{name}.pdf", **options)
    return rf"\includegraphics[width={width}\linewidth]{{figures/{name}.pdf}}"


def figure(heading: str, text: str, *images: str) -> str:
    lines = [rf"\section*{{{heading}}}", text, r"\begin{center}", "\\hfill\n".join(images)]
    return "\n".join(
        [r"\bigskip\begin{minipage}{\linewidth}", *lines, r"\end{center}", r"\end{minipage}"]
    )


def landmarks(game: dict[str, object]) -> str:
    result = slowdown(**game)
    crossings = " and ".join(f"${float(beta):.4g}$" for beta in result.crossings)
    extrema = (
        rf"The {e.kind}, ${100 * float(e.relative_change):+.2f}\,\%$, lies at"
        rf" $\beta = {float(e.beta):.4g}$."
        for e in result.extrema
    )
    return rf"The time is back at its neutral value at $\beta =$ {crossings}. " + " ".join(extrema)


write(
    "figures",
    "The figures of stochastic slowdown, drawn anew",
    "These follow the data figures of Altrock, Traulsen and Galla, arXiv:1204.3863. Lines and bars"
    f" are exact. Points are means of {RUNS:,} runs, or a tenth as many for the coexistence game,"
    " with their standard errors.",
    figure(
        "Prisoner's Dilemma: fixation time",
        landmarks(DILEMMA),
        drawn("dilemma-time", 0.49, "time", beta="0..0.08", order="1..3", runs=RUNS, **DILEMMA),
        drawn("dilemma-strong", 0.49, "time", beta="0..10", **DILEMMA),
    ),
    figure(
        "Prisoner's Dilemma: sojourn times",
        "Time is saved while defectors are few, and lost when they are many.",
        drawn("dilemma-sojourn", 0.9, "sojourn", beta="0.01,0.05,0.2,1", runs=RUNS, **DILEMMA),
    ),
    figure(
        "Coexistence: fixation time",
        landmarks(COEXISTENCE),
        drawn("coexistence-time", 0.49, "time", beta="0..10", runs=RUNS // 10, **COEXISTENCE),
        drawn("coexistence-strong", 0.49, "time", beta="0..100", **COEXISTENCE),
    ),
    figure(
        "Coexistence: sojourn times",
        "Under strong selection the process lingers near $i^* = 70/3$.",
        drawn(
            "coexistence-sojourn", 0.9, "sojourn", beta="0.5,2,5,20", runs=RUNS // 10, **COEXISTENCE
        ),
    ),
    figure(
        "The plane of games $(0, b, c, 1)$",
        r"The number of $\beta > 0$ at which the time is back at its neutral value, from a scan.",
        *(drawn(f"plane-{size}", 0.325, "plane", N=size) for size in (10, 20, 30)),
    ),
)
