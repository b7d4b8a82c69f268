import numpy as np
import pytest

from treebank import ArcweaveError
from treebank.storage import read_arrays, read_json, write_arrays, write_json


def test_json_comes_back_in_its_own_and_later_releases(tmp_path):
    content = {"words": ["猫", "caf\udce9"], "count": 2}
    write_json(tmp_path / "part", 1, content)
    assert read_json(tmp_path / "part", 1) == read_json(tmp_path / "part", 2)
    assert read_json(tmp_path / "part", 1) == {"format": 1, **content}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{"format":2}', "format 2 is newer.*upgrade"),
        (b'{"format":true}', "no valid format version"),
        (b"{}", "no valid format version"),
        (b'{"format":1,"wor', "truncated"),
        (b"[]", "damaged"),
        (b"\xff", "damaged"),
        pytest.param(b"[" * 100_000, "damaged", id="deep"),
    ],
)
def test_bad_json_gets_a_message(tmp_path, content, message):
    (tmp_path / "part").write_bytes(content)
    with pytest.raises(ArcweaveError, match=f"part: .*{message}"):
        read_json(tmp_path / "part", 1)


def test_arrays_keep_their_shape_type_and_values(tmp_path):
    arrays = {
        "transposed": np.arange(6, dtype=np.float16).reshape(2, 3).T,
        "scalar": np.array(3, np.int64),
        "empty": np.zeros((0, 4), np.bool_),
    }
    write_arrays(tmp_path / "part", arrays)
    found = read_arrays(tmp_path / "part")
    assert found.keys() == arrays.keys()
    for name, array in arrays.items():
        np.testing.assert_array_equal(found[name], array, strict=True)


def test_arrays_cut_anywhere_or_of_a_foreign_type_get_a_message(tmp_path):
    write_arrays(tmp_path / "part", {"a": np.zeros(3, np.float16)})
    whole = (tmp_path / "part").read_bytes()
    foreign = whole.replace(b'"F16"', b'"BF16"').replace(b"} ", b"}")
    for content in [*(whole[:size] for size in range(len(whole))), foreign]:
        (tmp_path / "part").write_bytes(content)
        with pytest.raises(ArcweaveError, match="part: missing, truncated or damaged"):
            read_arrays(tmp_path / "part")


def test_a_missing_part_gets_a_message(tmp_path):
    for path in (tmp_path / "gone", tmp_path):
        with pytest.raises(ArcweaveError, match="missing"):
            read_json(path, 1)
        with pytest.raises(ArcweaveError, match="missing"):
            read_arrays(path)
