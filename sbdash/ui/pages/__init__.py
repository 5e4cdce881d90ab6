"""The pages, in the order of the navigation. The first is the home page."""

from sbdash.ui.pages import accuracy, allocate, compare, data, frontier, plan, replay

PAGES = [
    allocate.PAGE,
    replay.PAGE,
    frontier.PAGE,
    plan.PAGE,
    compare.PAGE,
    data.PAGE,
    accuracy.PAGE,
]
