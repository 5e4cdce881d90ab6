from sbdash.settings.schema import Settings, title
from sbdash.ui.parts.adoption import adoption, open_on_allocate


def test_each_setting_that_changes_is_named_before_and_after_the_click():
    changes = {"goal": "track", "max_weight": 0.1, "sizing": "capped", "gamma": 9}
    before = open_on_allocate(Settings(), changes).children[-1].children
    for text in (before, adoption(Settings(), changes)["notice"]):
        for named in (title("goal"), "Track a benchmark", title("max_weight"), "10%"):
            assert named in text
        assert title("sizing") not in text and title("gamma") not in text


def test_a_new_gamma_alone_needs_no_notice():
    changes = {"goal": "utility", "gamma": 9}
    assert adoption(Settings(), changes) == changes
