# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings as other programs write them. The SigMF library is the independent writer and
reader.
"""

import io
import json
import tarfile
import tracemalloc
import zipfile

import numpy as np
import pytest
import sigmf
from gnuradio.mimo_harq.samples.opening import open_recording
from gnuradio.mimo_harq.samples.reading import SampleReader
from scipy import signal
from support.command import error_line, random_file, run

RATE = 1.92e6
TIMES = np.arange(150_000)[:, None] / RATE
TONES = np.array([123e3, -456e3])
SAMPLES = (0.9 * np.exp(2j * np.pi * TONES * TIMES)).astype(np.complex64)
DATATYPES = ["ci8", "cu8"] + [
    f"c{size}_{order}"
    for size in ("f32", "f64", "i16", "u16", "i32", "u32")
    for order in ("le", "be")
]


def packed(samples, datatype):
    kind, parts = (
        sigmf.sigmffile.dtype_info(datatype)["component_dtype"],
        np.ascontiguousarray(samples, complex).view(float),
    )
    half = 2.0 ** (8 * kind.itemsize - 1)
    return (
        (parts if kind.kind == "f" else np.round(parts * half + half * (kind.kind == "u")))
        .astype(kind)
        .tobytes()
    )


def write_sigmf(stem, data, datatype="cf32_le", captures=({"core:sample_start": 0},), **core):
    facts = {
        "datatype": datatype,
        "sample_rate": RATE,
        "num_channels": 2,
        "version": "1.0.0",
    } | core
    document = {
        "global": {f"core:{k}": v for k, v in facts.items()},
        "captures": captures,
        "annotations": [],
    }
    stem.with_name(core.get("dataset", f"{stem.name}.sigmf-data")).write_bytes(data)
    (meta := stem.with_suffix(".sigmf-meta")).write_text(json.dumps(document))
    return meta


def assert_reads(*paths, tolerance=1e-6, **options):
    reader = SampleReader(open_recording(paths, **options), 2, RATE)
    samples = np.concatenate([reader.read(40_001) for _ in range(5)])
    assert len(samples) == pytest.approx(len(SAMPLES), abs=1)
    assert np.abs(samples[50:149_950] - SAMPLES[50:149_950]).max() < tolerance


@pytest.mark.parametrize("datatype", DATATYPES)
def test_every_complex_datatype(tmp_path, datatype):
    assert_reads(
        write_sigmf(tmp_path / "r", packed(SAMPLES, datatype), datatype),
        tolerance=0.006 if "8" in datatype else 3e-5,
    )


@pytest.mark.parametrize(
    ("name", "datatype"),
    [("r.sc16", "ci16_le"), ("r.CS8", "ci8"), ("r.cu8", "cu8"), ("r.dat", "cf32_le")],
)
def test_raw_files_by_their_suffix_or_by_the_flag(tmp_path, name, datatype):
    for path, flag in (tmp_path / name, None), (tmp_path / "r.bin", datatype):
        path.write_bytes(packed(SAMPLES, datatype))
        assert_reads(path, tolerance=0.006, datatype=flag)


@pytest.mark.parametrize("datatype", ["ci16_le", "ci8", "cu8", "cf64_le", "cf32_be"])
def test_what_is_not_floats_is_not_read_as_floats(tmp_path, datatype):
    (path := tmp_path / "usrp_samples.dat").write_bytes(
        bytes(9000) + packed(SAMPLES / 10, datatype)
    )
    with pytest.raises(ValueError, match="--sample-format"):
        open_recording([path])


@pytest.mark.parametrize(
    "array",
    [
        SAMPLES,
        SAMPLES.T,
        SAMPLES.T.copy(),
        np.asfortranarray(SAMPLES),
        SAMPLES.astype(">c16"),
        SAMPLES.view("f4").reshape(-1, 2, 2),
    ],
)
def test_numpy_arrays_either_way_round(tmp_path, array):
    np.save(tmp_path / "r.npy", array)
    assert_reads(tmp_path / "r.npy")


@pytest.mark.parametrize("rate", [2e6, 1.5e6, 10e6, 1_920_777])
def test_another_rate(tmp_path, rate):
    times = np.arange(round(len(SAMPLES) * rate / RATE))[:, None] / rate
    meta = write_sigmf(
        tmp_path / "r",
        packed(0.9 * np.exp(2j * np.pi * TONES * times), "cf32_le"),
        sample_rate=rate,
    )
    assert_reads(meta, tolerance=0.002 if rate % 1e5 == 0 else 0.05)


def test_header_and_trailing_bytes_in_a_dataset_of_another_name(tmp_path):
    data = b"head" + SAMPLES[:999].tobytes() + b"another" + SAMPLES[999:].tobytes() + bytes(64)
    captures = [
        {"core:sample_start": 0, "core:header_bytes": 4},
        {"core:sample_start": 999, "core:header_bytes": 7},
    ]
    meta = write_sigmf(tmp_path / "r", data, captures=captures, dataset="r.dat", trailing_bytes=64)
    assert_reads(meta)
    assert_reads(tmp_path / "r.dat")
    assert open_recording([meta]).gaps == []


def test_a_file_for_each_antenna_and_their_collection(tmp_path):
    metas = [
        write_sigmf(tmp_path / f"r{n}", SAMPLES[:, n].tobytes(), num_channels=1) for n in (0, 1)
    ]
    assert_reads(*metas)
    sigmf.SigMFCollection([meta.name for meta in metas], base_path=tmp_path).tofile(
        tmp_path / "both"
    )
    assert_reads(tmp_path / "both.sigmf-collection")


def test_archives(tmp_path):
    meta = write_sigmf(tmp_path / "r", SAMPLES.tobytes())
    sigmf.fromfile(meta).archive(tmp_path / "a.sigmf")
    with (
        tarfile.open(tmp_path / "a.sigmf.gz", "w:gz", compresslevel=1) as tar,
        zipfile.ZipFile(tmp_path / "a.sigmf.zip", "w") as zipped,
    ):
        for path in meta, meta.with_suffix(".sigmf-data"):
            tar.add(path, path.name)
            zipped.write(path, path.name)
        tar.addfile(tarfile.TarInfo("._r.sigmf-meta"), io.BytesIO())
    for name in ("a.sigmf", "a.sigmf.gz", "a.sigmf.zip"):
        assert_reads(tmp_path / name)
        (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:99_000])
        with pytest.raises(ValueError, match="not a whole SigMF archive"):
            open_recording([tmp_path / name])


def test_memory_stays_flat(tmp_path):
    with (tmp_path / "r.sc16").open("wb") as file:
        file.truncate(1 << 28)
    reader = SampleReader(open_recording([tmp_path / "r.sc16"]), 2, RATE)
    tracemalloc.start()
    assert sum(iter(lambda: len(reader.read(1 << 16)), 0)) == 1 << 25
    assert tracemalloc.get_traced_memory()[1] < 1 << 23
    tracemalloc.stop()


def test_a_loopbacks_recording_is_valid_and_decodes_at_another_rate(tmp_path):
    sent = random_file(tmp_path, 20_000)
    sturdy = "--scheme mmarq --modulation qpsk --code-rate 0.5 --channel awgn --snr 25"
    run("loopback --rate 1.92M", sturdy, "--record air --input", sent, cwd=tmp_path)
    recording = sigmf.fromfile(tmp_path / "air")
    recording.validate()
    assert {"core:datetime", "core:global_index"} <= recording.get_captures()[0].keys()
    (4000 * signal.resample_poly(recording.read_samples(), 25, 24).view(np.float32)).astype(
        "<i2"
    ).tofile(tmp_path / "r.dat")
    assert "--sample-format" in error_line("rx --replay r.dat", cwd=tmp_path)
    run(
        "rx --replay r.dat --sample-format sc16 --sample-rate 2M --rate 1.92M --output out",
        cwd=tmp_path,
    )
    assert (tmp_path / "out").read_bytes() == sent.read_bytes()


@pytest.mark.parametrize(
    ("facts", "status"),
    [({}, 1), ({"num_channels": 1}, 2), ({"sample_rate": 48000}, 2), ({"datatype": "ri16_le"}, 2)],
)
def test_a_strangers_recording_is_described(tmp_path, facts, status):
    meta = write_sigmf(tmp_path / "r", SAMPLES.tobytes(), description="Two\n\x1b[1mtones", **facts)
    assert "described as 'Two \\x1b[1mtones'" in error_line("rx --replay", meta, status=status)
