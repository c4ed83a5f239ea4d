import pytest

from tests.sweeps.harness import Finding, Trial, sweeps


@pytest.mark.parametrize("name", sweeps())
def test_no_quick_trial_is_silently_wrong(shared, name):
    sweep = sweeps()[name]
    trials = [sweep.trial(index) for index in sweep.quick]
    assert trials
    assert [str(each) for each in trials if each.verdict == "silently wrong"] == []


@pytest.mark.parametrize(
    ("difference", "codes", "verdict"),
    [
        (0.01, [], "right"),
        (0.01, ["large-strain"], "right"),
        (0.01, ["drift"], "needlessly warned"),
        (0.5, ["drift"], "warned"),
        (0.5, ["large-strain"], "silently wrong"),
        (float("nan"), [], "silently wrong"),
    ],
)
def test_only_a_warning_of_the_cause_excuses_a_wrong_result(difference, codes, verdict):
    trial = Trial("", [Finding("PGD", difference, 0.05, ["drift"])], codes, ["large-strain"])
    assert trial.verdict == verdict
