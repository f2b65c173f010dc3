# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.mimo_harq import LinkConfig
from gnuradio.mimo_harq.config.file import read_settings

KNOWN = ("snr", "target_error", "antennas")
TEXT = '# é\nSNR = 3\ntarget-error = 0.2\nantennas = "2\N{MULTIPLICATION SIGN}2"\n'


@pytest.mark.parametrize(
    "rate", [7680000, 7.68e6, "7.68M", "7.68e6", "7680k", " 7.68 MS/s", "7.68MHz"]
)
def test_rates_as_people_write_them(rate):
    assert LinkConfig(rate=rate).rate == 7.68e6


@pytest.mark.parametrize("rate", ["7,68M", "7.68m", "", "inf", None, True])
def test_doubtful_rates_are_refused(rate):
    with pytest.raises(ValueError, match=r"^rate: "):
        LinkConfig(rate=rate)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_as_editors_save_them(tmp_path, encoding, newline):
    (tmp_path / "f").write_bytes(TEXT.replace("\n", newline).encode(encoding))
    settings = read_settings(tmp_path / "f", KNOWN)
    assert (settings["snr"], settings["target_error"]) == (3, 0.2)
    assert LinkConfig(antennas=settings["antennas"]).antennas == "2x2"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TEXT.encode("cp1252"), "line 1 is not UTF-8"),
        (b"snrr = 1", "did you mean snr"),
        (b"snr = 1\nSNR = 2", "given twice"),
        (b"[link]\nsnr = 1", "top level"),
        (b"version = 2", "this release reads 1"),
        (b"antennas = 2x2", "line 1"),
    ],
)
def test_faults_in_a_file_are_named(tmp_path, content, cause):
    (tmp_path / "f").write_bytes(content)
    with pytest.raises(ValueError, match=cause):
        read_settings(tmp_path / "f", KNOWN)
