"""Everything that the analyst chooses, checked. Pages, commands, links and run files share it."""

import reprlib
from collections.abc import Mapping, Sized
from typing import TYPE_CHECKING, Any, Self

from pydantic import ValidationError

from sbdash.errors import InputError
from sbdash.settings.declarations import SETTINGS, Declarations
from sbdash.settings.field_types import Table, Tickers, is_blank, percent, undated
from sbdash.settings.rows import CheckedRows, Rows
from sbdash.settings.tax_lots import check_lots
from sbdash.solver.options import Options

if TYPE_CHECKING:
    from sbdash.market.dataset import Dataset

_LARGEST_GROSS_OF_HOLDINGS = 10
TARGET_ROUNDING = 0.005  # weights that were rounded may miss 100% by this much


class Settings(Declarations):
    """`Settings(**values)` checks every value, and raises `InputError` with the field at fault.

    A blank value (None or "") takes the default. Without `holdings`, those of `tax_lots` are taken.
    """

    def __init__(self, /, **values: Any) -> None:
        given = {name: value for name, value in values.items() if not is_blank(value)}
        try:
            super().__init__(**{**implied_defaults(given), **given})
        except ValidationError as error:
            raise _explained(error) from None
        for name in given:
            if (value := getattr(self, name)) is not None:
                SETTINGS[name].type.check(value, name, title(name))
                self._check_order(name, value)
        if not self.holdings:  # The model is frozen, but still being built.
            vars(self)["holdings"] = {t: held for t, held in self._in_lots().items() if held}
        check_lots(self._in_lots(), self.holdings, self.holdings_in)
        self._check_tables()

    def __hash__(self) -> int:
        return hash(tuple(map(_frozen, vars(self).values())))

    def changed(self, **changes: Any) -> Self:
        """A checked copy. A blank value puts its setting back to the default."""
        has_new_lots = isinstance(lots := changes.get("tax_lots"), Sized) and len(lots) > 0
        if has_new_lots and self.holdings == self._in_lots():
            changes = {"holdings": None} | changes
        return type(self)(**{**vars(self), **changes})

    def choices(self) -> dict[str, Any]:
        """The settings that are neither at their defaults nor as the others imply."""
        chosen = {name: value for name, value in vars(self).items() if value != _DEFAULTS[name]}
        expected = _DEFAULTS | implied_defaults(chosen)
        return {name: value for name, value in vars(self).items() if value != expected[name]}

    def as_json(self) -> dict[str, Any]:
        """Every setting as plain JSON, which `Settings(**...)` reads back."""
        return self.model_dump(mode="json")

    def applies(self, name: str, page: str | None = None, dataset: "Dataset | None" = None) -> bool:
        """Whether a setting plays any part, on this page and with these data if they are given."""
        facts = ({"page": page} if page else {}) | (facts_of(dataset) if dataset else {})
        return SETTINGS[name].condition.holds(vars(self) | facts)

    def shown(self, name: str) -> str:
        """A setting's value, as the analyst would write it."""
        value, setting = getattr(self, name), SETTINGS[name]
        return setting.blank or "None" if value in (None, (), {}) else setting.type.shown(value)

    @property
    def scores(self) -> list[str]:
        """The names of the scores. Of a dated table's, only those with limits are known here."""
        return list(self.exposure_limits if isinstance(self.exposures, str) else self.exposures)

    def solver_options(self, *, trace: bool = False, parallel: bool = True) -> Options:
        """Return the settings that steer the solver, in its own form."""
        return Options(
            engine=self.engine,
            seed=self.seed,
            polish=self.polish,
            prove=self.prove,
            effort=self.effort,
            trace=trace,
            parallel=parallel,
        )

    def _in_lots(self) -> dict[str, float]:
        return self.tax_lots.shares if isinstance(self.tax_lots, CheckedRows) else {}

    def _check_order(self, name: str, value: Any) -> None:
        other = SETTINGS[name].at_most
        if other and getattr(self, other) is not None and value > getattr(self, other):
            raise InputError(
                f"{title(name)} ({self.shown(name)}) is past {title(other)} "
                f"({self.shown(other)}). Change one of them.",
                field=name,
            )

    def _check_tables(self) -> None:
        for name in self.exposure_limits:
            if name not in self.scores:
                remedy = f"Choose from {', '.join(self.exposures)}" if self.exposures else None
                raise InputError(
                    f"There is no score called {name}. "
                    f"{remedy or 'Give a table of scores with that column'}, or remove its limit.",
                    field="exposure_limits",
                )
        if self.alphas is not None and self.returns == "equilibrium":
            raise InputError(
                "Alphas and the equilibrium each give the expected returns. Keep one, or give the "
                "alphas as views to blend them in.",
                field="alphas",
                remedies=({"returns": None}, {"alphas": None}),
            )
        total = sum(self.target.values()) if isinstance(self.target, dict) else 0
        if total > 1 + TARGET_ROUNDING:
            raise InputError(
                f"The target weights add up to {percent(total)}. Lower them to 100% or less.",
                field="target",
            )
        gross = sum(map(abs, self.holdings.values()))
        if self.holdings_in == "weights" and gross > _LARGEST_GROSS_OF_HOLDINGS:
            raise InputError(
                f"As weights, the holdings add up to {gross:,.0%}. Give each as a share of the "
                f"account, such as {percent(0.1)}, or say that they are shares or amounts.",
                field="holdings",
            )


def implied_defaults(given: Mapping[str, Any]) -> dict[str, Any]:
    """The defaults that the given settings imply for others."""
    known, implied = _DEFAULTS | dict(given), {}
    for name, rules in _IMPLIED.items():
        for rule in rules:
            if rule.when.holds(known) and not any(other in given for other in rule.unless_given):
                implied[name] = rule.value
                known[name] = given.get(name, rule.value)
                break
    return implied


def facts_of(dataset: "Dataset") -> dict[str, bool]:
    """What the settings' conditions may ask of the data."""
    return {"prices": dataset.prices is not None, "sectors": bool(dataset.sectors)}


def title(name: str) -> str:
    """What the analyst calls a setting."""
    return SETTINGS[name].title


_DEFAULTS = {name: setting.default for name, setting in SETTINGS.items()}
_IMPLIED = {name: setting.implied for name, setting in SETTINGS.items() if setting.implied}


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return frozenset((label, _frozen(entry)) for label, entry in value.items())
    return value


def _explained(error: ValidationError) -> InputError:
    fault = error.errors()[0]
    name, *inside = fault["loc"] or ("",)
    if name not in SETTINGS:
        return InputError(f"There is no setting called {reprlib.repr(name)}. Remove it.")
    subject, kind = title(str(name)), SETTINGS[str(name)].type
    while "[key]" not in inside and inside and isinstance(table := undated(kind), Table):
        subject, kind = f"{subject}: {inside.pop(0)}", table.entry
    rule = "listed under names of 1 to 200 characters" if "[key]" in inside else kind.rule()
    cause = fault.get("ctx", {}).get("error")
    why = f" {cause}" if isinstance(cause, InputError) else ""
    if why and isinstance(kind, Rows | Tickers):
        return InputError(f"{subject} must be {rule}.{why}", field=str(name))
    return InputError(
        f"{subject} must be {rule}, not {reprlib.repr(fault['input'])}.{why}", field=str(name)
    )
