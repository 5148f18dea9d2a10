#!/usr/bin/env python3
"""Draw a table of the `machine` benchmark, read from standard input, as a line for each column."""

from __future__ import annotations

import argparse
import sys

import matplotlib
from matplotlib.figure import Figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", help="the SVG file to write")
    parser.add_argument("unit", help="the label of the vertical axis, which is logarithmic")
    parser.add_argument("--log-x", action="store_true")
    parser.add_argument("--point", nargs=3, metavar=("LABEL", "X", "Y"), help="a figure to compare with")
    args = parser.parse_args()
    names, *rows = (line.rstrip("\n").split("\t") for line in sys.stdin)
    columns = [[float(cell) for cell in column] for column in zip(*rows, strict=True)]
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "infimum"})
    figure = Figure(figsize=(6.4, 3.4), layout="constrained")
    axes = figure.subplots()
    for name, column in zip(names[1:], columns[1:], strict=True):
        axes.plot(columns[0], column, marker="o", markersize=4, label=name)
    if args.point:
        axes.plot(float(args.point[1]), float(args.point[2]), "k*", markersize=9, label=args.point[0])
    axes.set(xlabel=names[0], ylabel=args.unit, yscale="log", xscale="log" if args.log_x else "linear")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(args.output, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
