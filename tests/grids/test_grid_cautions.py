import re

from yuremap.grids.cautions import cautions_of


def test_the_words_that_release_1_stored_come_out_in_both_languages():
    stored = (
        "away from its boreholes, it is rough: all ground, and any sea, is taken as 300 m/s."
        " Also, 1,200 cells have no slope, and were taken as flat."
    )
    (caution,) = cautions_of("g", stored)
    assert (caution.en, caution.level) == (f"Grid g: {stored}", "caution")
    assert "1,200" in caution.ja
    assert not re.search("[a-z]{2}", caution.ja)


def test_invented_ground_is_critical_and_a_makers_own_words_stay():
    (caution,) = cautions_of("g", "it is synthetic, and describes no real ground. Also, Old {survey}.")
    assert caution.level == "critical"
    assert caution.ja.endswith("Old {survey}.")
    assert cautions_of("g", None) == ()
