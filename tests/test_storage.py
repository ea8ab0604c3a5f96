import json
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import robustlib as rl
from robustlib import storage


@dataclass(frozen=True)
class Box(storage.Storable):
    content: object
    label: str = "added later"


class Alarm:
    """Unpickling this leaves a file behind."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def rewrite_header(path, change):
    arrays = dict(np.load(path))
    header = json.loads(arrays["header"].tobytes())
    change(header)
    np.savez(path, **{**arrays, "header": np.frombuffer(json.dumps(header).encode(), np.uint8)})


@pytest.fixture
def path(tmp_path):
    Box(np.arange(500.0)).save(tmp_path / "a.npz")
    return tmp_path / "a.npz"


@settings(derandomize=True, deadline=None)
@given(
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text(),
        lambda inner: (
            st.lists(inner)
            | st.tuples(inner, inner)
            | st.builds(Box, inner)
            | st.dictionaries(st.integers() | st.sampled_from(["array", "class", ("a", 1)]), inner)
        ),
        max_leaves=8,
    )
)
def test_what_is_saved_is_loaded(tmp_path_factory, value):
    path = tmp_path_factory.getbasetemp() / "value.npz"
    storage.save(value, path)
    assert repr(rl.load(path)) == repr(value)


def test_a_file_cut_anywhere_says_that_it_is_damaged(path):
    content = path.read_bytes()
    for size in range(2, len(content), 37):
        path.write_bytes(content[:size])
        with pytest.raises(rl.RobustlibError, match=r"a\.npz is damaged"):
            rl.load(path)


def test_a_changed_byte_is_noticed_or_harmless(path):
    content = path.read_bytes()
    for position in range(0, len(content), 2):
        path.write_bytes(content[:position] + bytes([content[position] ^ 0x55]) + content[position + 1 :])
        try:
            assert np.array_equal(rl.load(path).content, np.arange(500.0))
        except rl.RobustlibError as error:
            assert "a.npz" in str(error)


@pytest.mark.parametrize(
    "write",
    [
        lambda file: None,
        lambda file: file.write(b"RIFF....WAVE"),
        lambda file: np.save(file, np.ones(3)),
        lambda file: np.savez(file, weights=np.ones(3)),
        lambda file: np.savez(file, header=np.ones(3)),
        lambda file: np.savez(file, header=np.frombuffer(b'{"format": "other", "version": 1}', np.uint8)),
    ],
)
def test_a_foreign_file_says_so(path, write):
    with open(path, "wb") as file:
        write(file)
    with pytest.raises(rl.RobustlibError, match="not a robustlib file"):
        rl.load(path)


def test_a_pickle_is_never_opened(path, tmp_path):
    np.savez(path, header=np.array([Alarm(tmp_path / "alarm")], dtype=object))
    with pytest.raises(rl.RobustlibError):
        rl.load(path)
    assert not (tmp_path / "alarm").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda header: header.update(version=storage.FORMAT_VERSION + 1), "newer.*upgrade robustlib"),
        (lambda header: header["value"].update({"class": "os.system"}), "os.system, which is unknown"),
        (lambda header: header["value"]["fields"].pop("content"), "damaged"),
        (lambda header: header["value"]["fields"].update(content={"array": "lost"}), "damaged"),
    ],
)
def test_a_header_that_cannot_be_followed(path, change, message):
    rewrite_header(path, change)
    with pytest.raises(rl.RobustlibError, match=message):
        rl.load(path)


def test_a_field_added_since_the_file_was_written_takes_its_default(path):
    rewrite_header(path, lambda header: header["value"]["fields"].pop("label"))
    assert rl.load(path).label == "added later"


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space"), rl.RobustlibError)],
)
def test_an_interrupted_save_leaves_the_old_file_and_nothing_else(path, monkeypatch, fault, raised):
    def write_half(file, **arrays):
        file.write(b"PK half")
        raise fault

    before = path.read_bytes()
    monkeypatch.setattr(np, "savez_compressed", write_half)
    with pytest.raises(raised):
        Box(1).save(path)
    assert list(path.parent.iterdir()) == [path]
    assert path.read_bytes() == before


def test_what_cannot_be_saved_or_has_nowhere_to_go(tmp_path):
    with pytest.raises(rl.RobustlibError, match="cannot save a function"):
        Box(lambda: 1).save(tmp_path / "a.npz")
    with pytest.raises(rl.RobustlibError, match="cannot write"):
        Box(1).save(tmp_path / "nowhere" / "a.npz")
    assert not list(tmp_path.iterdir())
