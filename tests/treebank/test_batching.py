from itertools import repeat

from treebank.batching import batches


def test_a_batch_closes_as_soon_as_it_is_full():
    assert list(batches(["ab", "c", "defgh", "i"], 3)) == [["ab", "c"], ["defgh"], ["i"]]
    assert list(batches(["abc"], 3)) == [["abc"]]
    assert list(batches([], 3)) == []


def test_batching_streams():
    assert next(batches(repeat("ab"), 4)) == ["ab", "ab"]
