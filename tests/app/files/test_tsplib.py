import pytest

import shopwright as sw

HEADER = (
    "NAME: t\nTYPE: {}\nDIMENSION : 3\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    "EDGE_WEIGHT_FORMAT: {} \nEDGE_WEIGHT_SECTION\n"
)
ATSP = HEADER.format("ATSP", "FULL_MATRIX") + " 9999 1\n 9 9 9999 2\n3 9 9999\nEOF\n"


def test_tsplib(read):
    assert read(ATSP).setups == ((0, 1, 9), (9, 0, 2), (3, 9, 0))
    assert sw.solve(read(ATSP)).objective == 6
    for layout, weights in (
        ("UPPER_ROW", "1 2 3"),
        ("LOWER_DIAG_ROW", "0 1 0 2 3 0"),
        ("UPPER_COL", "1 2 3"),
    ):
        assert read(HEADER.format("TSP", layout) + weights).setups == (
            (0, 1, 2),
            (1, 0, 3),
            (2, 3, 0),
        )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ATSP[:-12], "line 9: expected row 3 of 3, but the weights end"),
        (ATSP.replace("EOF", "7"), "more weights than a DIMENSION of 3"),
        (ATSP.replace("9999 2", "9999 x"), "line 8: expected a weight, got 'x'"),
        (ATSP.replace("EXPLICIT", "EUC_2D"), "EDGE_WEIGHT_TYPE: expected EXPLICIT, got 'EUC_2D'"),
        (ATSP.replace(": 3", ": 999999999"), "expected row 1 of 999999999"),
    ],
    ids=range(5),
)
def test_a_faulty_tsplib_file(read, content, message):
    with pytest.raises(sw.InputError, match=message):
        read(content)
