"""The figures in Bouquet, Hmyene, Porcher, Pugliese and Zeroual (2021), as fractions."""

# Percent of runs exactly optimal, by bits and then for 2, 3, … assets.
_EXACT_PERCENT = {
    1: (100, 100, 96, 98, 98, 98, 98, 97, 99, 94, 95, 88, 89),
    2: (99, 98, 99, 100, 97, 93),
    3: (98, 97, 89),
    4: (71, 65),
    5: (29,),
    6: (9,),
    7: (4,),
}

# Each by (bits, assets).
EXACT = {
    (bits, assets): percent / 100
    for bits, row in _EXACT_PERCENT.items()
    for assets, percent in enumerate(row, start=2)
}
BITS_RIGHT = {(5, 4): 0.904}
UTILITY_GAP = {(5, 2): 0.05, (6, 2): 0.15, (7, 2): 0.64}
CELLS = sorted({*EXACT, *BITS_RIGHT})

# Real stocks at one bit, over all sizes together.
SUBSET_SIZES = range(6, 19)
SUBSETS_EXACT = 138 / 150
SUBSETS_BITS_RIGHT = 0.99
