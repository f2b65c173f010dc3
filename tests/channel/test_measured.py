# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, _core
from gnuradio.mimo_harq.channels.capture_file import read_capture
from gnuradio.mimo_harq.channels.measured import fit_capture
from gnuradio.mimo_harq.channels.models import channel_spec
from support.command import random_file, run
from support.links import CAPTURES
from support.signals import gaussian

TONES = np.delete(np.arange(-28, 29), 28) * 312.5e3


def synthetic(snapshots=3):
    rng = np.random.default_rng(0)
    delays = np.array([0, 130e-9, 400e-9]) + rng.uniform(0, 200e-9, (snapshots, 1))
    turns = np.exp(-2j * np.pi * TONES[:, None] * delays[:, None])
    h = np.einsum("sfp,sprt->sfrt", turns, gaussian(rng, (snapshots, 3, 2, 2)))
    return {"h": h, "freq_hz": TONES, "time_s": 0.002 * np.arange(snapshots)}


def gram_error(path, link):
    """H^H H does not change with the common phase and timing, which the fit is free to move."""
    h, freq_hz, _ = read_capture(path)
    used = np.abs(freq_hz) < link.rate * 0.29
    delays_s, gains, _ = fit_capture(str(path), link)
    fitted = np.einsum(
        "fp,sprt->sfrt", np.exp(-2j * np.pi * np.outer(freq_hz[used], delays_s)), gains
    )
    ours, theirs = (
        x.conj().swapaxes(2, 3) @ x / np.mean(np.abs(x) ** 2) for x in (fitted, h[:, used])
    )
    return np.linalg.norm(ours - theirs) / np.linalg.norm(theirs)


@pytest.mark.parametrize("rate", ["1.92M", "7.68M", "30.72M"])
def test_paths_give_back_the_tones(tmp_path, rate):
    np.savez(tmp_path / "c.npz", **synthetic())
    assert gram_error(tmp_path / "c.npz", LinkConfig(rate=rate)) < 0.01


def test_a_snapshot_holds_for_whole_frames(tmp_path):
    np.savez(tmp_path / "c.npz", **synthetic())
    spec = channel_spec(LinkConfig(), ChannelConfig(channel=str(tmp_path / "c.npz"), snr=150))
    heard = _core.ChannelModel(spec).propagate(np.ones((2, 8 * 7680)))[0, 200:]
    assert list(np.flatnonzero(np.abs(np.diff(heard)) > 1e-3) + 201) == [
        2 * 7680,
        4 * 7680,
        6 * 7680,
    ]
    assert heard[0] == pytest.approx(heard[6 * 7680], abs=1e-4)


@pytest.mark.parametrize("path", CAPTURES)
def test_a_file_crosses_a_real_capture(tmp_path, path):
    assert gram_error(path, LinkConfig(antennas="2x3")) < 0.03
    sent = random_file(tmp_path, 500_000)
    run("loopback --antennas 2x3 --channel", path, "--input", sent, "--output", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == sent.read_bytes()


def test_other_types_orders_and_one_tone_are_read(tmp_path):
    arrays = synthetic()
    np.savez(tmp_path / "a.npz", **arrays)
    np.savez_compressed(
        tmp_path / "b.NPZ.npz",
        H=arrays["h"][:, ::-1].astype(">c16"),
        freq_hz=TONES[None, ::-1].astype(int),
        time_s=arrays["time_s"],
        version=1,
    )
    first, second = (
        fit_capture(str(tmp_path / name), LinkConfig()) for name in ("a.npz", "b.NPZ.npz")
    )
    np.testing.assert_allclose(first.gains, second.gains, atol=1e-5)
    np.savez(tmp_path / "flat.npz", h=3 * np.ones((1, 1, 2, 2)), freq_hz=[0], time_s=[0])
    np.testing.assert_allclose(fit_capture(str(tmp_path / "flat.npz"), LinkConfig()).gains, 1)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"h": None}, "pickle"),
        ({"h": np.zeros((3, 56, 2, 2))}, "h is zero"),
        ({"h": np.full((3, 56, 2, 2), np.nan)}, "NaN"),
        ({"h": np.ones((3, 2, 2, 56))}, "has the shape"),
        ({"h": np.ones((3, 56, 2, 1))}, "1x2 antennas, too few for 2x2"),
        ({"freq_hz": TONES / 1e6}, "covers"),
        ({"freq_hz": TONES + 9e6}, "about the carrier"),
        ({"freq_hz": np.zeros(56)}, "twice"),
        ({"time_s": ["a", "b", "c"]}, "real numbers"),
        ({"version": 2}, "this release reads 1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_in_a_capture_are_named(tmp_path, change, cause):
    np.savez(tmp_path / "c.npz", **synthetic() | change)
    with pytest.raises(ValueError, match=cause):
        fit_capture(str(tmp_path / "c.npz"), LinkConfig())


def test_a_cut_or_foreign_file_is_named(tmp_path):
    np.savez(tmp_path / "c.npz", **synthetic())
    for content in (b"", b"h,freq_hz", (tmp_path / "c.npz").read_bytes()[:-30]):
        (tmp_path / "bad.npz").write_bytes(content)
        with pytest.raises(ValueError, match="not a whole"):
            read_capture(tmp_path / "bad.npz")
