"""What a setting's declaration holds. Conditions are data, so the browser can read them too."""

from collections.abc import Mapping, Sequence, Sized
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

from pydantic import Field, GetCoreSchemaHandler

from sbdash.settings.field_types import FieldType

# Each name is a setting, or a fact: the `page`, or whether the data have `prices` or `sectors`. It
# must have one of the listed values; or, for True, any value but zero, empty or off; or, for False,
# one of those.
Clause = Mapping[str, Sequence[str] | bool]


@dataclass(frozen=True)
class Condition:
    """Holds if any one of its clauses does."""

    clauses: tuple[Clause, ...]

    def __or__(self, other: "Condition") -> "Condition":
        return Condition(self.clauses + other.clauses)

    def __and__(self, other: "Condition") -> "Condition":
        """Where both name the same thing, `other` must be the narrower."""
        return Condition(tuple({**a, **b} for a in self.clauses for b in other.clauses))

    def holds(self, known: Mapping[str, Any]) -> bool:
        """What is not known counts as met."""
        return any(
            all(
                _is_set(known[name]) is wanted
                if isinstance(wanted, bool)
                else known[name] in wanted
                for name, wanted in clause.items()
                if name in known
            )
            for clause in self.clauses
        )


def _is_set(value: Any) -> bool:
    """A value may not have been checked yet, and a pandas table has no truth value."""
    return len(value) > 0 if isinstance(value, Sized) else bool(value)


def when(**wanted: Sequence[str] | bool) -> Condition:
    """Return the condition that all of these hold."""
    return Condition((wanted,))


ALWAYS = when()


class Implied(NamedTuple):
    """The default, while the condition holds."""

    value: Any
    when: Condition
    unless_given: tuple[str, ...] = ()  # settings that show the user has something else in mind
    sets_aside: bool = False  # on a page, it replaces even a chosen value, which comes back after


@dataclass(frozen=True)
class Setting:
    """One setting's declaration, from which its control, flag and checks follow."""

    section: "Section"
    type: FieldType
    default: Any
    title: str
    hint: str
    _: KW_ONLY
    applies: Condition = ALWAYS  # elsewhere it plays no part, and its control is hidden
    blank: str = ""  # what a default of None means, in a few words
    implied: Sequence[Implied] = ()  # the first that holds
    at_most: str | None = None  # a setting that this one may not pass
    flag: str | None = None  # for a table whose entries are given one flag each
    affects_result: bool = True
    half_width: bool = False
    variant: tuple[Condition, Mapping[str, Any]] | None = None  # its control, where that differs

    @property
    def condition(self) -> Condition:
        """When the setting plays a part: on its section's pages, where it `applies`."""
        return when(page=self.section.pages) & self.applies

    def __get_pydantic_core_schema__(self, _: Any, handler: GetCoreSchemaHandler) -> Any:
        annotation = self.type.annotation()
        return handler.generate_schema(annotation | None if self.default is None else annotation)


@dataclass(frozen=True)
class Section:
    """A group of the sidebar, and a panel of a command's help. Call it to declare a setting."""

    name: str
    title: str
    pages: tuple[str, ...]
    _: KW_ONLY
    folded: bool = False
    per_dataset: bool = True  # on a page, each dataset remembers its own

    def __call__(self, type: FieldType, default: Any, title: str, hint: str, **more: Any) -> Any:
        field = Field(default)
        field.metadata.append(Setting(self, type, default, title, hint, **more))
        return field
