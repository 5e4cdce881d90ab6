"""Stamps that were written in another time zone than their exchange's."""

import numpy as np

from sbdash.market.files.cells.stamps import DAY

_MONDAY, _FRIDAY, _SATURDAY, _SUNDAY = 0, 4, 5, 6
_HOUR = 3600
# Midnight in London and in New York, in winter and in summer, on a UTC clock.
_WESTERN_MIDNIGHTS = (0, 4 * _HOUR, 5 * _HOUR)
# Midnight from Auckland round to London.
_EASTERN_MIDNIGHTS = tuple(hours * _HOUR for hours in (*range(11, 18), 18.5, 22, 23, 0))


def zone_shifts(days: np.ndarray, clocks: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Days to add where a stamp is not in its exchange's zone.

    Tokyo's Monday is Sunday 15:00 in UTC. The stamps at one time of day belong to one exchange,
    and a week that runs from Sunday to Thursday, or from Tuesday to Saturday, gives them away.
    """
    shifts = np.zeros(len(days), int)
    times = np.unique(clocks)
    if len(times) > 48:  # Intraday quotes carry their real times.
        return shifts
    in_utc = (clocks - offsets) % DAY
    western = np.isin(in_utc, _WESTERN_MIDNIGHTS) | (clocks == 0)
    eastern = np.isin(in_utc, _EASTERN_MIDNIGHTS) & (offsets <= 2 * _HOUR) & (clocks >= 6 * _HOUR)
    eastern |= np.isnan(offsets) & np.isin(clocks, (22 * _HOUR, 23 * _HOUR))
    all_midnights = (western | eastern).all() and (western & ~eastern).any()
    for clock in times[times > 0]:
        group = clocks == clock
        weekdays = set((days[group].astype(np.int64) + 3) % 7)
        if eastern[group].all():
            following = days[group] + 1
            month_starts = (following == following.astype("datetime64[M]")).all()
            if _FRIDAY not in weekdays:
                shifts[group] = _SUNDAY in weekdays or all_midnights
            else:
                shifts[group] = all_midnights and month_starts
        elif _SATURDAY in weekdays and not weekdays & {_MONDAY, _SUNDAY} and len(weekdays) > 2:
            shifts[group] = -1 if clock < 10 * _HOUR else 0
    return shifts
