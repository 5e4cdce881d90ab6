"""A sentence for each kind of `Note`, from its facts."""

from collections.abc import Callable, Sequence

from sbdash.estimates import Caution
from sbdash.reporting.sentences.limits import bits, limit_phrase, limit_with_tickers
from sbdash.settings.field_types import money, percent
from sbdash.studies.notes import Limit, Note
from sbdash.wording import plural, some

_Wordings = dict[str, str | Callable[..., str]]
_AHEAD = {
    "equal_weight": "Equal weight scores better than this portfolio",
    "current": "Your holdings score better than this portfolio",
}


def _barred(rival: str, limits: Sequence[Limit]) -> str:
    lines = [limit_with_tickers(limit) for limit in limits[:3]]
    more = [f"and {len(limits) - 3} more"] * (len(limits) > 3)
    breaks = "they break" if rival == "current" else "it breaks"
    which = "a limit" if len(limits) == 1 else "limits"
    unset = " that you never set" * all(limit.automatic for limit in limits)
    return f"{_AHEAD[rival]}, but {breaks} {which}{unset}: {'; '.join([*lines, *more])}."


def _finer(rival: str, unit: Limit) -> str:
    if unit.bits == 1 and unit.value is not None and unit.value == unit.up_to:
        cause = f"with {bits(1)} each position is either {percent(unit.value)} or nothing"
    else:
        cause = f"it cannot be held in {limit_phrase(unit)}"
    return f"{_AHEAD[rival]}, because {cause}."


_SHORTFALLS: _Wordings = {
    "rival-barred": _barred,
    "rival-finer": _finer,
    "rival-missed": lambda rival: f"{_AHEAD[rival]}: the search stopped short of the optimum.",
    "one-bit": lambda size: (
        f"With one bit each position is either {percent(size)} or nothing, which is too coarse to "
        "spread the risk."
    ),
    "idle-cash": lambda idle, cap, lot, barred, of: (
        f"{idle:.0%} of the capital is idle: one {'share' if lot == 1 else 'lot'} of {barred:,} of "
        f"the {of:,} assets costs more than the automatic cap of {percent(cap)} a position."
    ),
    "empty-no-unit": (
        "No asset has a whole unit or share that fits between its smallest and largest position. "
        "Widen those limits, use smaller steps, or add cash."
    ),
    "empty-least-risk": "Cash has the least risk. To hold assets, raise the least invested.",
    "empty-no-return": (
        "No asset is expected to earn more than cash. Try another date or window, add tickers, or "
        "enter your own views."
    ),
    "empty-no-room": "The limits leave no room for one unit. Raise the caps, or use more bits.",
    "empty-costs": "No purchase would repay the cost of trading. Lower the costs, or lower γ.",
    "empty-target": (
        "The smallest position in any asset would pass the target volatility. Raise the target, or "
        "use smaller units."
    ),
    "empty-risk": lambda gamma: (
        f"At γ = {gamma:g}, the smallest position in any asset adds more risk than return. Lower "
        "γ, or use more bits so that positions can be smaller."
    ),
}
_ESTIMATES: _Wordings = {
    "estimator": lambda remark: remark,
    "simulated": "The data are simulated: no figure here is about real markets.",
    "no-date": "This dataset gives μ and Σ outright, so the date does not apply.",
    "per-row": "The paper's μ is one row's return, so the estimates are not yearly figures.",
    "rounded-covariance": lambda share: (
        "Σ is not quite positive semi-definite, by no more than the rounding of its digits "
        f"explains ({share:.1e} of a variance). The proof allows for that, and every figure uses Σ "
        "as you gave it."
    ),
    "means-shrunk": (
        "This estimator shrinks the means too: each expected return is its historical mean, pulled "
        "towards the average of them all."
    ),
    "equilibrium": lambda benchmark: (
        "The expected returns are not historical: they are those under which the benchmark "
        f"({benchmark or 'Equal weight'}) would be the best portfolio."
    ),
    "views": lambda views, confidence: (
        f"Your views replace the expected returns of {some(views)}."
        if confidence is None
        else f"Your views on {some(views)} are blended in, with {percent(confidence)} confidence."
    ),
    "idle-views": lambda views: f"Your views on {some(views)} name no candidate, and play no part.",
    "benchmark-partial": lambda tickers, weight: (
        f"{weight:.1%} of the benchmark has no estimate here ({some(tickers)}), so the rest is "
        "scaled up to 100%."
    ),
    "benchmark-unusable": lambda name, reason: f"The benchmark ({name}) is not shown: {reason}.",
    "tracked-ticker": lambda ticker: f"{ticker} is the benchmark, so it is not held.",
    "no-sector": lambda tickers, sector: (
        f"{some(tickers)}: no sector is known, so the cap on “{sector}” applies."
    ),
    "no-score": lambda tickers, score: f"{some(tickers)}: no {score} is given, so it counts as 0.",
}
_TRADING: _Wordings = {
    "costs-need-account": (
        "Trading costs count once you enter holdings or cash; here they are left out."
    ),
    "limits-need-account": (
        "Limits on trading apply once you enter holdings or cash; here they are left out."
    ),
    "no-prices": "This dataset has no prices, so holdings and trades are amounts of money.",
    "adjusted-prices": lambda tickers: (
        f"Only adjusted prices exist{f' for {some(tickers)}' if tickers else ''}, so the share "
        "counts use them. Check them against traded prices before you order."
    ),
    "sold-off": lambda tickers: f"Sold in full, as not among the candidates: {some(tickers)}.",
    "kept": lambda tickers: f"Kept as they are, and not counted in the capital: {some(tickers)}.",
    "kept-unestimated": lambda tickers: (
        f"Kept as they are, and not counted in the capital: {some(tickers)}. Their prices are not "
        "enough for an estimate, which is no ground for selling."
    ),
    "kept-aside": lambda amount, currency: (
        f"Weights are whole units of the capital less {money(amount, currency)}, the most that the "
        "fees of a full portfolio could take."
    ),
    "fractions": "The trades are in fractions of shares. For whole ones, choose Whole shares.",
    "large-lots": lambda tickers: (
        f"A unit of {some(tickers)} is a lot of 10 or more shares, because a full position has "
        "more shares than 16 bits can count."
    ),
    "too-dear": lambda tickers: (
        f"No whole number of shares of {some(tickers)} fits between the smallest and the largest "
        "position."
    ),
}
_STUDIES: _Wordings = {
    "numerical-trouble": (
        "The proof met numerical trouble, so its bound is true but weaker than it could be. More "
        "effort may not help; another estimator or fewer tickers may."
    ),
    "searched": lambda solves, gamma: (
        f"The goal took {solves} solves. Utilities, and what one unit would add, are at γ = "
        f"{gamma:.3g}."
    ),
    "no-positive-sharpe": (
        "No portfolio found is expected to beat cash, so the Sharpe ratio cannot rank them well. "
        "Try the least risk instead."
    ),
    "assumed-impact": lambda impact: (
        f"No quadratic cost is set, so the plan assumes {impact:g}: a trade of 1% of the capital "
        f"costs {impact:g}% of its amount."
    ),
    "plan-gamma": lambda gamma: (
        f"The plan maximises utility at γ = {gamma:.3g}, which would give the goal's portfolio if "
        "trading were free. Its proof is of that utility."
    ),
    "plan-above-target": lambda periods, target: (
        f"The volatility is above the target of {percent(target)} in "
        f"period{plural(len(periods))} {some(periods)}. A plan only heads for the target; "
        "Allocate never passes it."
    ),
    "plan-gave-way": lambda rival: (
        f"The search over all periods found nothing as good as “{rival}”, so that is the plan."
    ),
    "holdings-break-limits": (
        "Today's holdings break the limits, which “No trades” does not have to meet."
    ),
    "odd-lot-reopened": lambda tickers: (
        f"The plan closes {some(tickers)} and later opens it again with the odd shares that you "
        "hold now. Round that order, or plan again once the position is closed."
    ),
    "one-bit-plan": (
        "With one bit a position is all or nothing, so the plan cannot build it in steps."
    ),
    "bits-under-capped": "This sizing sets its own bits, so what bits buy is shown under Capped.",
    "continuous-ignores": (
        "The continuous optimum ignores the numbers of names and trades, the smallest sizes and "
        "the fee per order, so part of the gap to it is the price of those."
    ),
    "gammas-missed": lambda gammas: (
        f"No portfolio within the limits was found at γ = {some([f'{g:g}' for g in gammas])}."
    ),
}
WORDINGS = _SHORTFALLS | _ESTIMATES | _TRADING | _STUDIES


def sentence(note: Note | Caution) -> str:
    if isinstance(note, Caution):
        return note.message
    wording = WORDINGS[note.kind]
    return wording if isinstance(wording, str) else wording(**note.facts)


def left_out_note(left_out: dict[str, str]) -> str:
    reasons = [f"{ticker} ({reason})" for ticker, reason in left_out.items()]
    return f"Left out: {some(reasons, 3)}." if reasons else ""
