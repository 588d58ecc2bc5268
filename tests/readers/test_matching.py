"""How a log's activities meet a model's labels."""

from aa_cp.readers import read_inputs
from tests.readers.samples import AB, chain, mentions, traces, xes


def test_labels_with_a_lifecycle_are_matched_and_said(write):
    inputs = read_inputs(chain("a+start", "a+complete"), write(xes("a:start a:COMPLETE")))
    assert list(inputs.log.variants) == [("a+start", "a+complete")]
    assert len(inputs.warnings) == 1
    assert mentions(inputs.warnings, "name and lifecycle")


def test_a_plus_in_an_activity_is_just_text():
    assert traces([["copy+paste"]], chain("copy+paste")) == {"copy+paste": 1}


def test_activities_on_one_side_are_named():
    warnings = read_inputs(AB, [["a", "z"]]).warnings
    assert mentions(warnings, "only in the model", "'b'")
    assert mentions(warnings, "only in the log", "'z'")
    assert not mentions(warnings, "share")


def test_few_shared_activities_are_a_warning():
    assert mentions(read_inputs(chain(*"abc"), [list("axy")]).warnings, "share only 1 activity")


def test_near_misses_are_named_but_not_merged():
    inputs = read_inputs(chain("Send Fine"), [["send_fine"]])
    assert inputs.log.activities == ("send_fine",)
    assert mentions(inputs.warnings, "'Send Fine' in the model, 'send_fine' in the log")


def test_a_near_miss_shows_characters_that_cannot_be_seen():
    warnings = read_inputs(chain("résumé"), [["ré\u200bsumé"]]).warnings
    assert mentions(warnings, r"'résumé' in the model, 'ré\u200bsumé' in the log")


def test_a_no_break_space_is_a_space_unless_the_model_tells_them_apart():
    plain, fixed = "pay fee", "pay\xa0fee"
    for labels, expected in [([plain], [plain] * 2), ([fixed], [fixed] * 2), (["x"], [plain] * 2)]:
        inputs = read_inputs(chain(*labels), [[plain, fixed]])
        assert list(inputs.log.variants) == [tuple(expected)]
        assert mentions(inputs.warnings, "No-break")
    assert list(read_inputs(chain(plain, fixed), [[plain, fixed]]).log.variants) == [(plain, fixed)]


def test_a_label_that_looks_silent_gets_a_hint():
    assert mentions(read_inputs(chain("a", "tau_1"), [["a"]]).warnings, "--silent 'tau_1'")


def test_composed_and_decomposed_accents_match(write):
    assert traces(write(xes("cafe\u0301")), chain("caf\xe9")) == {"caf\xe9": 1}
