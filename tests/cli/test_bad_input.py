# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from support.command import error_line, run_json


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("loopback", "--input FILE or --frames N"),
        ("loopback --frames 0", "--frames"),
        ("loopback --frames 1 --antennas 9x9", "transmit x receive"),
        ("loopback --frames 1 --scheme mmarg", "did you mean mmarq?"),
        ("loopback --frames 1 --detector mmse-sci", "did you mean mmse-sic?"),
        ("loopback --frames 1 --snr nan", "not a number"),
        ("loopback --frames 1 --rate fast", "not a number"),
        ("loopback --frames 1 --feedback-loss 10", "between 0 and 1"),
        ("loopback --frames 1 --layers 3", "too few antennas"),
        ("loopback --frames 1 --fft-size 100", "fft_size must be"),
        ("loopback --frames 1 --cfo 5M", "half the sample rate"),
        ("loopback --frames 1 --sn 3", "--snr"),
        ("loopback --input missing", "missing: No such file"),
        ("loopback --input .", "Is a directory"),
        ("loopback --input /dev/null --output missing/out", "missing/out: No such file"),
        ("loopback --input /dev/null --output - --json", "standard output"),
        ("loopback --frames 1 --config missing.toml", "missing.toml: No such file"),
        ("tx --frames 1 --feedback nonsense", "cannot bind nonsense"),
        ("rx --samples-in nonsense", "cannot connect to nonsense"),
        ("lopback", "No such command"),
    ],
)
def test_one_line_names_the_cause(tmp_path, arguments, cause):
    assert cause in error_line(arguments, cwd=tmp_path)
    assert not list(tmp_path.iterdir())


def test_options_override_the_configuration_file(tmp_path):
    path = tmp_path / "my café.toml"
    path.write_text('Antennas = "1X2"\nsnr = 3\nrate = "1.92M"\nscheme = "MMARQ"\n')
    [result] = run_json("loopback --frames 5 --snr 9 --config", path)
    assert (result["antennas"], result["snr_db"], result["scheme"]) == ("1x2", 9, "mmarq")
