"""Why an asset is in or out, from the codes of `Sensitivity.reasons`."""

from sbdash.settings.schema import title
from sbdash.studies.rebalance.limits import setting_of

_REASONS = {
    "no-unit": "No whole unit fits its limits",
    "more-wanted": "More would add utility",
    "for-a-limit": "Held to meet a limit",
    "kept": "Not worth trading",
    "best-size": "At its best size",
    "costly": "Would not repay the cost of trading",
    "adds-risk": "Would not lower the risk",
    "below-cash": "Not expected to beat cash",
    "risky": "Adds more risk than return",
    "outbid": "Others make better use of the money",
    "limit:min_units": "Must be held",
    "limit:max_units": "At its largest position",
    "limit:max_short": "At its largest short position",
    "limit:min_held": "Its smallest position is too large",
    "limit:min_trade": "The order would be too small",
    "limit:names": "No room for another name",
    "limit:groups": "Its sector is at its limit",
    "limit:exposures": "An exposure is at its limit",
    "limit:invested": "The budget is spent",
    "limit:self_financing": "The budget is spent",
    "limit:frozen": "Cannot be traded",
}


def reason(code: str) -> str:
    if code in _REASONS:
        return _REASONS[code]
    return f"Stopped by “{title(setting_of(code.removeprefix('limit:'), 'max'))}”"
