"""The pages, in the order of the navigation. The first is the home page."""

from sbdash.ui.pages import allocate

PAGES = [
    allocate.PAGE,
]
