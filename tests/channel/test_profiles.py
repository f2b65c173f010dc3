# SPDX-License-Identifier: GPL-3.0-or-later
"""TDL channels, users' own taps, and the arrays of Sionna and MATLAB."""

import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, _core
from gnuradio.mimo_harq.channels.measured import fit_capture
from gnuradio.mimo_harq.channels.models import channel_spec
from scipy import io, special
from support.signals import gaussian

LINK = LinkConfig()
TONES = np.linspace(-2.2e6, 2.2e6, 23)


def gains_of(positions, seeds=40, **settings):
    """The delays, and [seed, position, path, rx, tx]."""
    specs = [channel_spec(LINK, ChannelConfig(seed=seed, **settings)) for seed in range(seeds)]
    return np.array(specs[0].path_delays_s), np.array(
        [_core.path_gains(s, positions) for s in specs]
    )


def scattered(**settings):
    return gains_of([int(1e7 * n) for n in range(50)], **settings)


@pytest.mark.parametrize(
    "settings",
    [{"channel": f"tdl-{letter}"} for letter in "abcde"] + [{"channel": "tdl-d", "k_factor": 3}],
    ids=str,
)
def test_a_tdl_has_unit_power_and_the_delay_spread_that_is_asked_for(settings):
    delays_s, gains = scattered(delay_spread="300ns", **settings)
    powers = np.mean(np.abs(gains) ** 2, axis=(0, 1, 3, 4))
    assert powers.sum() == pytest.approx(1, abs=0.03)
    assert np.sqrt(np.cov(delays_s, aweights=powers, ddof=0)) == pytest.approx(300e-9, rel=0.03)


@pytest.mark.parametrize(("name", "k_db"), [("tdl-d", 13.3), ("tdl-e", 22)])
def test_the_first_tap_is_rician_with_the_standards_factor(name, k_db):
    """By its moments, after Greenstein, Michelson and Erceg 1999."""
    power = np.abs(scattered(channel=name)[1][:, :, 0]) ** 2
    direct = np.sqrt(power.mean() ** 2 - power.var())
    assert 10 * np.log10(direct / (power.mean() - direct)) == pytest.approx(k_db, abs=0.5)


def test_a_chosen_factor_is_that_of_the_whole_channel():
    gains = gains_of([0], 400, channel="tdl-e", k_factor=5)[1]
    direct = np.abs(gains[:, 0, 0].mean()) ** 2
    assert 10 * np.log10(direct / (1 - direct)) == pytest.approx(5, abs=0.5)


def test_taps_fade_as_jakes_says_and_the_line_of_sight_turns():
    lag = round(0.003 * LINK.rate)
    gains = gains_of([0, lag], 400, channel="tdl-e", doppler=100)[1]
    correlation = np.mean(gains[:, 1] * gains[:, 0].conj(), (0, 2, 3)) / np.mean(
        abs(gains[:, 0]) ** 2, (0, 2, 3)
    )
    assert correlation[1:].mean() == pytest.approx(special.j0(2 * np.pi * 0.3), abs=0.03)
    assert np.angle(correlation[0]) == pytest.approx(2 * np.pi * 0.7 * 0.3, abs=0.03)


@pytest.mark.parametrize(
    "text",
    [
        None,
        "delay_ns,power_db\n0,0\n200,-3\n",
        "sep=;\ndelay_ns;power_db\n0;0\n#100;-1\n200;-3\n",
        "\ufeffPower (dB);Delay (us)\r\n# mine\r\n10;1\r\n7;1,2\r\n;\r\n",
    ],
)
def test_own_taps(tmp_path, text):
    (path := tmp_path / "taps.CSV").write_text(text or "")
    delays_s, gains = scattered(channel=str(path) if text else "tap:0:0+tap:200ns:-3")
    assert delays_s == pytest.approx([0, 200e-9])
    assert np.mean(np.abs(gains) ** 2, axis=(0, 1, 3, 4)) == pytest.approx([0.666, 0.334], abs=0.02)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "first line"),
        ("delay,power\n0,0", "first line"),
        ("delay_s,power_db", "1 to 256 taps"),
        ("delay_s,power_db\n0", "2 values"),
        ("delay_s,power_db\n0,nan", "not a number"),
        ("delay_s,power_db\n0,0\n#N/A,-3", "'#N/A' is not a number"),
        ("delay_s,power_db\n0,0\n#DIV/0!,-3", "'#DIV/0!' is not a number"),
    ],
)
def test_a_wrong_profile_is_named(tmp_path, text, cause):
    (path := tmp_path / "taps.csv").write_text(text)
    with pytest.raises(ValueError, match=cause):
        channel_spec(LINK, ChannelConfig(channel=str(path)))


def responses(path):
    """[snapshot, tone, rx, tx]"""
    delays_s, gains, _ = fit_capture(str(path), LINK)
    return np.einsum("fp,sprt->sfrt", np.exp(-2j * np.pi * np.outer(TONES, delays_s)), gains)


def assert_same_channel(ours, theirs):
    """But for the scale, and a delay that all antennas share."""
    a, b = (x.conj().swapaxes(2, 3) @ x / np.mean(np.abs(x) ** 2) for x in (ours, theirs))
    assert np.linalg.norm(a - b) < 0.01 * np.linalg.norm(b)


@pytest.mark.parametrize("form", ["tdl", "batches", "ray tracer", "for each antenna", "as a pair"])
def test_sionnas_impulse_responses(tmp_path, form):
    rng, batch = np.random.default_rng(0), 3 if form in ("tdl", "batches") else 1
    a = 1e-5 * gaussian(rng, (batch, 1, 3, 1, 2, 5, 4))
    places = (
        1 if form == "tdl" else batch,
        1,
        *((3, 1, 2) if form == "for each antenna" else (1, 1, 1)),
        5,
    )
    tau = np.broadcast_to(rng.uniform(2e-6, 3e-6, places), (batch, *places[1:])).copy()
    tau[..., -1], a[..., -1, :] = -1, 0
    h = np.einsum(
        "brtpn,brtpf->bnfrt",
        a[:, 0, :2, 0],
        np.exp(-2j * np.pi * np.broadcast_to(tau, a.shape[:-1])[:, 0, :2, 0, ..., None] * TONES),
    )
    tau = tau if form == "for each antenna" else tau[:, :, 0, :, 0]
    a, tau = (a, tau) if batch > 1 else (a[0], tau[0])
    np.savez(tmp_path / "cir.npz", a=(a.real, a.imag) if form == "as a pair" else a, tau=tau)
    assert_same_channel(responses(tmp_path / "cir.npz"), h.reshape(-1, *h.shape[2:]))


def save_as_matlab_73(path, arrays):
    h5py = pytest.importorskip("h5py")
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            stored = np.ascontiguousarray(np.atleast_2d(array).T)
            pairs = np.dtype([("real", "<f4"), ("imag", "<f4")])
            file[name] = stored.view(pairs) if stored.dtype.kind == "c" else stored
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


@pytest.mark.parametrize("form", ["mat", "mat 7.3", "absolute", "one snapshot"])
def test_other_forms_of_a_measured_channel(tmp_path, form):
    tones, rng = np.arange(-28, 29) * 312.5e3, np.random.default_rng(0)
    turns = np.exp(-2j * np.pi * np.outer(tones, [0, 2e-7])).astype(np.complex64)
    h = np.einsum(
        "fp,sprt->sfrt", turns, gaussian(rng, (1 if form == "one snapshot" else 3, 2, 2, 2))
    )
    arrays = {"h": h, "freq_hz": tones, "time_s": 0.001 * np.arange(len(h))}
    np.savez(tmp_path / "plain.npz", **arrays)
    path = tmp_path / ("other.mat" if "mat" in form else "other.npz")
    if "mat" in form:
        (io.savemat if form == "mat" else save_as_matlab_73)(path, arrays)
    else:
        np.savez(
            path,
            **arrays | {"freq_hz": tones + 2.45e9}
            if form == "absolute"
            else {"h": h[0], "freq_hz": tones},
        )
    np.testing.assert_allclose(responses(path), responses(tmp_path / "plain.npz"), atol=1e-4)
