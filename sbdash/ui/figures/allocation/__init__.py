"""The charts of an allocation.

Margins are fixed here, because a chart that works out its own is drawn twice. Points carry their
tickers as `ids`, by which assets/allocate.js makes one stand out. In a narrow chart, the layout in
`meta.narrow` applies too.
"""
