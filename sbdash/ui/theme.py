"""The look of Mantine's components. The colours of everything else are in assets/theme.css."""

from typing import Any

FONT = 'Inter, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif'

# Sets the theme before the first paint, so that a dark page does not flash white.
SCHEME_SCRIPT = """{
  const scheme = localStorage.getItem("mantine-color-scheme-value") ?? "auto";
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  document.documentElement.dataset.mantineColorScheme = scheme === "auto" ? system : scheme;
}"""

_BRAND = "#eef2ff #dce4ff #b9c8fd #93abfa #6f8ff6 #5279f0 #3a63e4 #2f54cc #2746ad #1f388b"
_DARK = "#e3e7ef #b9c0ce #98a1b3 #7c8699 #363e4f #2a3140 #1e2430 #171c26 #11151d #0b0e14"
_INPUT = {"size": "xs", "inputWrapperOrder": ["label", "input", "description", "error"]}
_INPUTS = ("Select", "MultiSelect", "NumberInput", "TextInput", "Textarea", "DateInput")
_SMALL = ("Button", "Checkbox", "Switch", "SegmentedControl", "Autocomplete")

MANTINE: dict[str, Any] = {
    "fontFamily": FONT,
    "primaryColor": "brand",
    "primaryShade": 6,
    "colors": {"brand": _BRAND.split(), "dark": _DARK.split()},
    "defaultRadius": 6,
    "cursorType": "pointer",
    "respectReducedMotion": True,
    "fontSizes": {"xs": "13px", "sm": "14px", "md": "14px"},
    "components": {
        **{name: {"defaultProps": _INPUT} for name in _INPUTS},
        "Combobox": {
            "defaultProps": {"keepMounted": False}
        },  # or all its options are drawn at once
        # The placeholder is a child that ARIA does not allow in a menu.
        "Menu": {"defaultProps": {"withInitialFocusPlaceholder": False}},
        **{name: {"defaultProps": {"size": "xs"}} for name in _SMALL},
    },
}
