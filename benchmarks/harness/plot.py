"""Draws the results that benchmarks/run, scaling or spare wrote with --json.

Each file becomes a panel. The picture is a PNG or an SVG, by its extension.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from . import Failure
from .workload import announce, deploy

TERMINALS = {".png": "pngcairo", ".svg": "svg"}
PANEL_WIDTH, PANEL_HEIGHT = 480, 500
AHEAD, BEHIND = 0x0B7A75, 0xC8553D

STYLE = """\
reset
set border 3 linecolor 'gray50'
set tics nomirror textcolor 'black' scale 0.5,0
"""


def quoted(text: str) -> str:
    """Between single quotes, gnuplot expands nothing."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return "'" + printable.replace("'", "’") + "'"


def ratio_panel(results: dict[str, Any]) -> str:
    ratios = sorted((query["peer"]["seconds"] / query["atoll"]["seconds"], query["name"])
                    for query in results["queries"]
                    if query["peer"] and query["peer"]["answer"] and not query["fault"])
    if not ratios:
        raise Failure(f"the run on {results['data']} has no query that both stores answered")
    names = ", ".join(f"{quoted(name)} {row}" for row, (_, name) in enumerate(ratios))
    bars = "".join(f"{row} {ratio} {AHEAD if ratio >= 1 else BEHIND}\n"
                   for row, (ratio, _) in enumerate(ratios))
    return f"""\
$bars << END
{bars}END
set title {quoted(results["data"])}
set xlabel 'Times as fast as Virtuoso'
set logscale x
set xrange [{min(0.5, ratios[0][0] / 1.5)}:{max(1, ratios[-1][0]) * 3}]
set yrange [-0.6:{len(ratios) - 0.4}]
set ytics ({names}) scale 0
unset key
plot $bars using 2:1:(1):2:($1 - 0.35):($1 + 0.35):3 \\
       with boxxyerror fillstyle solid linecolor rgb variable, \\
     $bars using ($2 > 1 ? $2 : 1):1:(sprintf($2 < 10 ? '%.1f' : '%.0f', $2)) \\
       with labels left offset 0.5,0
"""


def scaling_panel(works: list[dict[str, Any]]) -> str:
    busiest: dict[str, dict[int, float]] = {}
    for work in works:
        busiest.setdefault(work["query"], {})[int(work["slaves"])] = max(work["cpu_seconds"][1:])
    counts = sorted({count for seconds in busiest.values() for count in seconds})
    data, lines = "", [f"{counts[0]} / x dashtype 2 linecolor 'gray50' title 'an even division'"]
    for number, (query, seconds) in enumerate(busiest.items()):
        points = "".join(f"{count} {seconds[count] / seconds[counts[0]]}\n" for count in counts)
        data += f"$query{number} << END\n{points}END\n"
        lines.append(f"$query{number} with linespoints linewidth 1.5 title {quoted(query)}")
    shares = ", ".join(f"'1/{2 ** power}' {0.5 ** power}" for power in range(1, 9))
    return f"""\
{data}set title 'The busiest slave’s CPU time'
set xlabel 'Slaves'
set logscale xy 2
set xrange [{counts[0] / 1.1}:{counts[-1] * 1.1}]
set yrange [{counts[0] / counts[-1] / 2}:1.2<*]
set ytics ('1' 1, {shares})
set key bottom left Left reverse
plot {", ".join(lines)}
"""


def budget_panel(results: dict[str, Any]) -> str:
    points = "".join(f"{trial['share'] * 100} {trial['speed_up']}\n"
                     for trial in results["trials"] if trial["kinds"] == "all")
    return f"""\
$points << END
{points}END
set title {quoted(results["data"])}
set xlabel 'Spare space, % of the base data'
set ylabel 'Times as fast, with unseen constants'
set logscale x
set yrange [0:*]
set offsets 0, 0, 0.3, 0
unset key
plot $points with linespoints linewidth 2 pointtype 7 linecolor rgb {AHEAD}, \\
     1 dashtype 2 linecolor 'gray50'
"""


def panel(file: Path) -> str:
    try:
        results = json.loads(file.read_bytes())
        if isinstance(results, list):
            return STYLE + scaling_panel(results)
        return STYLE + (budget_panel if "trials" in results else ratio_panel)(results)
    except (ArithmeticError, LookupError, TypeError, ValueError):
        raise Failure(f"{file} is not from benchmarks/run, scaling or spare") from None


def draw(files: list[Path], terminal: str) -> bytes:
    script = (f"set encoding utf8\nset terminal {terminal} noenhanced background 'white' "
              f"font 'sans,10' size {PANEL_WIDTH * len(files)},{PANEL_HEIGHT}\n"
              f"set multiplot layout 1,{len(files)}\n{''.join(map(panel, files))}unset multiplot\n")
    deploy("install-packages", "plot")
    run = subprocess.run(["gnuplot", "--default-settings"], input=script.encode(),
                         capture_output=True)
    if run.returncode != 0:
        raise Failure(f"gnuplot failed: {run.stderr.decode(errors='replace').strip()}")
    return run.stdout


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", metavar="PICTURE", type=Path)
    parser.add_argument("files", metavar="RESULTS", type=Path, nargs="+")
    options = parser.parse_args()
    if not (terminal := TERMINALS.get(options.picture.suffix.lower())):
        parser.error("PICTURE must end in .png or .svg")
    try:
        options.picture.write_bytes(draw(options.files, terminal))
    except (Failure, OSError) as error:
        announce(f"{Path(sys.argv[0]).name}: {error}")
        return 1
    return 0
