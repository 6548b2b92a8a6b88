"""Pictures of plans and fronts, as Matplotlib figures.

No function here needs a screen or touches pyplot. Each returns a figure, and most can draw on
your own axes instead.
"""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from routeproof.bridge.checker.report import Report
from routeproof.bridge.front import Front
from routeproof.figures.charts import fronts, maps
from routeproof.figures.charts import timeline as timelines
from routeproof.figures.fonts import plain
from routeproof.figures.ground import Ground
from routeproof.figures.marks import Chart
from routeproof.figures.painting import dress, figure_of, new_figure, paint
from routeproof.figures.saving import save
from routeproof.figures.style import PALETTE
from routeproof.instances.base import Instance

__all__ = ["PALETTE", "dress", "front", "new_figure", "plain", "route_map", "save", "timeline"]


def route_map(plan: Any, ax: Axes | None = None) -> Figure:
    """The routes on a map, along the aisles where there is a network."""
    instance, report = _subject(plan)
    return _drawn([maps.route_map(Ground(instance), report)], ax)


def timeline(plan: Any, ax: Axes | None = None) -> Figure:
    """Each route's driving, waiting and stops, against the sites' windows."""
    return _drawn([timelines.timeline(_subject(plan)[1])], ax)


def front(front: Front, ax: Axes | None = None) -> Figure:
    """A front's points, with the recommended one and the proven ones marked."""
    return _drawn([fronts.trade_off(front, *pair) for pair in fronts.planes(front)], ax)


def _subject(plan: Any) -> tuple[Instance, Report | None]:
    if isinstance(plan, Instance):
        return plan, None
    report = plan.featured() if hasattr(plan, "featured") else getattr(plan, "plan", plan)
    return (report or plan).instance, report


def _drawn(charts: list[Chart], ax: Axes | None) -> Figure:
    if ax is None:
        return figure_of([charts])
    paint(charts[0], ax)
    figure: Any = ax.figure.figure
    return figure
