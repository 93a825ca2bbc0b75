"""φ_1 of the Fermi process, by EGTTools. The arguments are N, then pairs of game and β.

Prints the seconds that the first pair took, and the value for each.
"""

import sys
import time

import numpy as np
from egttools.analytical import PairwiseComparison
from egttools.games import Matrix2PlayerGameHolder

size, *pairs = sys.argv[1:]
values, seconds = [], []
for payoffs, beta in zip(pairs[::2], pairs[1::2], strict=True):
    start = time.perf_counter()
    game = Matrix2PlayerGameHolder(2, np.array(payoffs.split(","), dtype=float).reshape(2, 2))
    process = PairwiseComparison(int(size), game)
    values.append(process.calculate_fixation_probability(0, 1, float(beta)))
    seconds.append(time.perf_counter() - start)
print(seconds[0])
print(*values)
