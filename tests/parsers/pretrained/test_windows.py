from itertools import count, islice

from hypothesis import given, settings
from hypothesis import strategies as st

from parsers.pretrained.windows import Window, by_length, text_windows, windows


@settings(derandomize=True, deadline=None)
@given(st.lists(st.integers(1, 6), max_size=80), st.integers(8, 60))
def test_each_word_is_kept_once_with_context_on_both_sides(lengths, width):
    ids = count()
    words = [list(islice(ids, length)) for length in lengths]
    total, kept = sum(lengths), []
    for window in windows(words, 5, width):
        assert window.ids == list(range(window.ids[0], window.ids[0] + min(width, total)))
        assert window.word == 5 + len(kept)
        at = window.start
        for length in window.lengths:
            kept.append(window.ids[at : at + length])
            at += length
        assert window.ids[0] == 0 or window.start >= width // 8
        assert window.ids[-1] == total - 1 or len(window.ids) - at >= width // 8
    assert kept == words


@settings(derandomize=True, deadline=None)
@given(st.integers(0, 700), st.integers(8, 130))
def test_each_subword_of_a_text_is_kept_once_with_context(total, width):
    kept = []
    for window in text_windows(list(range(total)), 5, width):
        assert len(window.ids) <= width and window.word == 5 + len(kept)
        kept += window.ids[window.start : window.start + len(window.lengths)]
        assert window.ids[0] == 0 or window.start >= width // 16
        assert kept[-1] == total - 1 or window.ids[-1] - kept[-1] >= width // 16
    assert kept == list(range(total))


def test_a_word_of_hundreds_of_subwords_keeps_its_ends():
    [window] = windows([list(range(900))], 0, 510)
    assert window.ids == [*range(16), *range(884, 900)]


def test_batches_hold_every_window_and_need_no_padding():
    given_windows = [Window([0] * (n * 7 % 40 + 1), n, 0, [1]) for n in range(400)]
    batches = list(by_length(given_windows, 30))
    assert sorted(window.word for batch in batches for window in batch) == list(range(400))
    for batch in batches:
        [length] = {len(window.ids) for window in batch}
        assert (len(batch) - 1) * length < 30
    assert len(list(by_length(given_windows, 400))) == 40
