"""A model as a directed graph."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from stockbook.report.style import GREY, PALETTE, new_figure


def model_diagram(
    layers: Sequence[Sequence[str]], parents: Mapping[str, Sequence[str]], observed: Sequence[str] = ()
) -> Figure:
    """Labels in rows from the top down, with an arrow from each parent. Data are shaded boxes."""
    figure, axes = new_figure(height=0.95 * len(layers))
    axes.set(xlim=(0, 1), ylim=(len(layers) - 0.55, -0.45))
    axes.set_axis_off()
    nodes = {}
    for row, labels in enumerate(layers):
        for place, label in enumerate(labels):
            box = {
                "boxstyle": "round,pad=0.55,rounding_size=1",
                "facecolor": "white",
                "edgecolor": PALETTE[0],
            }
            if label in observed:
                box = {"boxstyle": "square,pad=0.5", "facecolor": "#E5E7EB", "edgecolor": GREY}
            nodes[label] = axes.text(
                (place + 0.5) / len(labels), row, label, ha="center", va="center", bbox=box
            )
    # An arrow stops at a box's edge, which is known only once the box is drawn.
    figure.draw_without_rendering()
    for child, sources in parents.items():
        for parent in sources:
            start, end = nodes[parent], nodes[child]
            arrow = FancyArrowPatch(
                start.get_position(),
                end.get_position(),
                patchA=start.get_bbox_patch(),
                patchB=end.get_bbox_patch(),
                arrowstyle="-|>",
                mutation_scale=11,
                color=GREY,
                zorder=4,
            )
            axes.add_patch(arrow)
    return figure
