from benchmarks.corpora import mean_row


def test_the_rows_of_several_seeds_become_one():
    rows = [[70.0, 10, "0.010"], [71.5, 15, "0.025"], [73.0, 12, "0.012"]]
    assert mean_row(rows) == [71.5, 12, "0.010, 0.025, 0.012"]
    assert mean_row(rows[:1]) == rows[0]
