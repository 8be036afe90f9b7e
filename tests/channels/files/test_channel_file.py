import pickle
import subprocess
import sys
import tracemalloc

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from channels.errors import InputError, InputWarning
from channels.files.channel_arrays import one_drop
from channels.files.channel_file import read_channel_file

FORMATS = ["npz", "compressed", "v5", "v7", "v7.3"]
H = np.ones((5, 2, 3))
PATHS = np.ones((5, 2, 3, 4))
DELAYS = np.zeros((5, 2, 4))


def as_matlab(array):
    while array.ndim > 2 and array.shape[-1] == 1:
        array = array[..., 0]
    return np.atleast_2d(array)


def save(folder, form="npz", **arrays):
    path = folder / "channel.dat"  # only the content tells the format
    if form == "v7.3":
        with h5py.File(path, "w", userblock_size=512) as file:
            for name, array in arrays.items():
                array = as_matlab(array).T.copy()
                if array.dtype.kind == "c":
                    array = array.view([("real", array.real.dtype), ("imag", array.real.dtype)])
                file[name] = array
                file[name].attrs["MATLAB_class"] = np.bytes_("double")
        with path.open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
        return path
    with path.open("wb") as file:
        if form == "npy":
            np.save(file, arrays["h"])
        elif form.startswith("v"):
            arrays = {name: as_matlab(array) for name, array in arrays.items()}
            version = "4" if form == "v4" else "5"
            scipy.io.savemat(file, arrays, format=version, do_compression=form == "v7")
        else:
            (np.savez if form == "npz" else np.savez_compressed)(file, **arrays)
    return path


def changed(array, index, value):
    array = array.copy()
    array[index] = value
    return array


@pytest.mark.parametrize("form", FORMATS)
@settings(max_examples=20)
@given(
    drops=st.sampled_from([None, 1, 5]),
    users=st.sampled_from([1, 2]),
    elements=st.sampled_from([3, 6]),
    paths=st.sampled_from([None, 1, 4]),
    dtype=st.sampled_from(["<c16", ">c16", "c8", "f4", ">f8", "i2", "u1"]),
    doppler_by_path=st.booleans(),
)
def test_round_trip(tmp_path_factory, form, drops, users, elements, paths, dtype, doppler_by_path):
    rng = np.random.default_rng(0)
    shape = (drops or 1, users, elements, paths or 1)
    h = rng.integers(1, 100, shape) + (1j * rng.integers(1, 100, shape) if "c" in dtype else 0)
    delay = rng.uniform(0, 1e-6, h[:, :, 0].shape) * bool(paths)
    doppler = rng.normal(size=delay.shape if doppler_by_path else (*shape[:2], 1))
    arrays = {
        "H": (h if paths else h[..., 0]).astype(dtype),
        "Doppler_Hz": doppler if doppler_by_path else doppler[..., 0],
        "h_reported": 2.0 * h[..., 0],
    } | ({"delay_s": delay} if paths else {})
    arrays = {name: array if drops else array[0] for name, array in arrays.items()}
    file = read_channel_file(save(tmp_path_factory.mktemp("file"), form, **arrays))
    assert (file.drops, file.users, file.elements, file.paths) == (drops, *shape[1:])
    assert file.mean_gain == pytest.approx((abs(h) ** 2).sum(-1).mean())
    assert file.max_doppler_hz == abs(doppler).max()
    assert file.max_delay_s == np.ptp(delay, axis=-1).max()
    drop = file.drop(drops - 1 if drops else 99)
    assert drop.h.dtype == np.complex128 and drop.h.flags.c_contiguous
    assert np.array_equal(drop.h, h[-1]) and np.array_equal(drop.h_reported, 2 * h[-1, ..., 0])
    assert np.array_equal(drop.delay_s, delay[-1])
    assert np.array_equal(drop.doppler_hz, np.broadcast_to(doppler, delay.shape)[-1])


def test_every_format_gives_the_same_digest(tmp_path):
    h = np.arange(6).reshape(2, 3) + 1j
    forms = [*FORMATS, "npy", "v4"]
    (digest,) = {read_channel_file(save(tmp_path, form, h=h)).digest for form in forms}
    assert read_channel_file(save(tmp_path, h=h, doppler_hz=[0, 1])).digest != digest


@pytest.mark.parametrize("shape", [(2,), (1, 2), (2, 1)])
def test_a_vector_of_dopplers_serves_every_drop(tmp_path, shape):
    doppler = np.reshape([7, 8], shape)
    file = read_channel_file(save(tmp_path, h=PATHS, delay_s=DELAYS[0], doppler_hz=doppler))
    assert file.drop(4).doppler_hz.tolist() == [[7] * 4, [8] * 4]
    with pytest.raises(InputError, match="has 5 drops"):
        file.drop(5)


def test_padding_counts_for_nothing(tmp_path):
    arrays = {"h": [[[0, 1, 1]]], "delay_s": [-1, 2.001e-3, 2e-3], "doppler_hz": [99, -5, 1]}
    file = read_channel_file(save(tmp_path, **{k: np.atleast_2d(v) for k, v in arrays.items()}))
    assert (file.max_delay_s, file.max_doppler_hz) == (pytest.approx(1e-6), 5)
    assert file.drop(0).delay_s[0, 0] == -1


@pytest.mark.parametrize(
    "arrays, message",
    [
        ({"gains": H}, "gains, is taken as h"),
        ({"h": H, "doppler": [1, 2]}, "doppler is not used. Did you mean doppler_hz"),
        ({"h": H, "notes": np.array([{}])}, "notes is not used"),
        ({"h": np.ones((5, 2, 2)), "delay_s": np.zeros((5, 2))}, r"as \[user, element, path\]"),
        (
            {"h": PATHS[:2, ..., :2], "delay_s": DELAYS[:2, :, :2], "doppler_hz": np.eye(2)},
            r"read as \[drop, user\]",
        ),
    ],
)
def test_warnings(tmp_path, arrays, message):
    with pytest.warns(InputWarning, match=message):
        read_channel_file(save(tmp_path, **arrays))


@pytest.mark.parametrize(
    "arrays, message",
    [
        ({"a": H, "b": H}, "no array h; it holds a, b"),
        ({"h": H, "H": H}, "both h and H"),
        ({"h": np.ones(3)}, r"h has shape \(3,\)"),
        ({"h": PATHS}, "needs delay_s"),
        ({"h": H[:0]}, "h is empty"),
        ({"h": np.array([{}])}, "h holds Python objects"),
        ({"h": np.array([["a"]])}, "Give it numbers"),
        ({"h": H, "doppler_hz": np.ones((2, 5))}, r"\[drop, user\] = \(5, 2\)"),
        ({"h": H, "h_reported": H[0]}, "h_reported has shape"),
        ({"h": H, "doppler_hz": [1j, 1]}, "doppler_hz is complex"),
        ({"h": changed(np.ones((999, 8, 8)), (900, 1, 2), np.nan)}, "drop 900, user 1, element 2"),
        ({"h": H, "doppler_hz": [0, np.inf]}, "doppler_hz is NaN or infinite at drop 0, user 1"),
        ({"h": H * 1e200}, "h is over"),
        ({"h": changed(H, (3, 1), 0)}, "h is all zero at drop 3, user 1"),
        ({"h": H, "h_reported": changed(H, (3, 1), 0)}, "h_reported is all zero at drop 3"),
        ({"h": PATHS * [1, -1, 1, -1], "delay_s": DELAYS}, "sums to zero"),
        ({"h": PATHS, "delay_s": DELAYS - 1}, "delay_s is negative"),
        ({"h": PATHS, "delay_s": DELAYS + 30}, "in seconds"),
        ({"h": PATHS, "delay_s": changed(DELAYS, (1, 0, 2), 0.3)}, "drop 1, user 0, path 2"),
    ],
)
def test_refusals(tmp_path, arrays, message):
    with pytest.raises(InputError, match=rf"channel\.dat.*{message}"):
        read_channel_file(save(tmp_path, **arrays))


@pytest.mark.parametrize(
    "value, fix",
    [({"h": H}, "'-struct'"), (np.array([1], object), "cells"), (scipy.sparse.eye(2), "full")],
)
def test_matlab_classes_that_are_not_plain_numbers(tmp_path, value, fix):
    scipy.io.savemat(tmp_path / "h.mat", {"h": value})
    with pytest.raises(InputError, match=fix):
        read_channel_file(tmp_path / "h.mat")


@pytest.mark.parametrize(
    "content, message",
    [
        (None, "cannot be opened"),
        (b"", "is empty"),
        (pickle.dumps(H), "is not an .npz"),
        (b"# Created by Octave", "'-v7'"),
        (b"\x89HDF\r\n", "without MATLAB's header"),
        (b"MATLAB 9".ljust(124) + b"\x00\x03IM", "MATLAB version"),
    ],
    ids=range(6),
)
def test_other_files(tmp_path, content, message):
    if content is not None:
        (tmp_path / "h.mat").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_channel_file(tmp_path / "h.mat")


@pytest.mark.parametrize("form", [*FORMATS, "npy", "v4"])
@settings(max_examples=15)
@given(share=st.floats(0, 0.99))
def test_a_file_cut_short(tmp_path_factory, form, share):
    path = save(tmp_path_factory.mktemp("file"), form, h=np.arange(1.0, 61).reshape(6, 10))
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError, match=r"channel\.dat"):
        read_channel_file(path)


@pytest.mark.parametrize("form", ["npz", "compressed", "v7"])
def test_a_changed_byte_fails_the_checksum(tmp_path, form):
    path = save(tmp_path, form, h=np.random.default_rng(0).normal(size=(30, 30)))
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        read_channel_file(path)


@pytest.mark.parametrize("place, value", [(176, 200), (145, 8)], ids=["type", "complex flag"])
def test_damage_that_would_crash_scipy(tmp_path, place, value):
    path = save(tmp_path, "v5", h=H[0], h_reported=H[0])
    content = bytearray(path.read_bytes())
    content[place] = value
    path.write_bytes(content)
    with pytest.raises(InputError, match="h is damaged"):
        read_channel_file(path)


@pytest.mark.parametrize("form", ["npy", "npz", "compressed", "v7.3"])
def test_memory_does_not_grow_beyond_the_stored_arrays(tmp_path, form):
    extra = []
    for drops in (200, 2000):
        h = np.ones((drops, 8, 64), np.complex64)
        path = save(tmp_path, form, h=h)
        tracemalloc.start()
        read_channel_file(path).drop(drops - 1)
        extra.append(tracemalloc.get_traced_memory()[1] - h.nbytes)
        tracemalloc.stop()
    assert extra[1] < extra[0] + h.nbytes / 20


def test_pickles_carry_the_data(tmp_path):
    file = read_channel_file(save(tmp_path, "npy", h=H))
    other = read_channel_file(save(tmp_path, "npy", h=2 * H))
    (tmp_path / "channel.dat").unlink()
    file.drop(0).h[:] = 7
    first, second = (pickle.loads(pickle.dumps(one)) for one in (file, other))
    assert (first.drop(0).h == 1).all() and (second.drop(0).h == 2).all()


def test_one_drop():
    drop = one_drop({"H": [[1, 2j]], "doppler_hz": [5], "h_reported": None}, "mine")
    assert drop.h.tolist() == [[[1], [2j]]] and drop.h_reported is None
    assert (drop.doppler_hz.tolist(), drop.delay_s.tolist()) == ([[5]], [[0]])
    for arrays, message in [
        (H, "not a dict"),
        ({"h": H}, r"axes \[user, element\]"),
        ({"h": [[1], [1, 2]]}, "h is not an array"),
        ({"h": [[1], [0]]}, "all zero at user 1"),
    ]:
        with pytest.raises(InputError, match=f"^mine.*{message}"):
            one_drop(arrays, "mine")


def test_the_matlab_libraries_are_imported_only_when_needed():
    code = "import sys, channels.files.channel_file; print({'scipy.io', 'h5py'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
