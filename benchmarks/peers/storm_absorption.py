"""t_1 of the Moran process at N = 20 as a rational function, by Storm.

Prints the seconds it took, and the value at exp(βu) = 2, exp(βv) = 3.
"""

import tempfile
import time
from pathlib import Path

import stormpy

N = 20
lines = ["dtmc", "const double x;", "const double y;", "module moran", f"s : [0..{N}] init 1;"]
for i in range(1, N):
    ratio = "*".join(["y"] + ["x"] * i)
    up, down = (f"{i * (N - i)}*{f}/({N}*({i}*{ratio}+{N - i}))" for f in (ratio, 1))
    lines.append(f"[] s={i} -> {up}:(s'={i + 1}) + {down}:(s'={i - 1}) + 1-{up}-{down}:true;")
lines += [f"[] s=0|s={N} -> true;", "endmodule", f"rewards s>0&s<{N} : 1; endrewards"]

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "moran.pm")
    path.write_text("\n".join(lines))
    start = time.perf_counter()
    program = stormpy.parse_prism_program(str(path))
    properties = stormpy.parse_properties(f"R=? [F s=0|s={N}]", program)
    model = stormpy.build_model[stormpy.RationalFunction](program, properties)
    result = stormpy.model_checking(model, properties[0]).get_value(model.initial_states[0])
    print(time.perf_counter() - start)

number = type(result.constant_part())
values = {p: number({"x": 2, "y": 3}[p.name]) for p in model.collect_all_parameters()}
print(result.evaluate(values))
