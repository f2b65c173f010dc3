# SPDX-License-Identifier: GPL-3.0-or-later
from pathlib import Path

import pytest
from gnuradio.mimo_harq import LinkConfig, simulate
from support.command import background, error_line, finish, run_json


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
        ("loopback --frames 1 --cfo 200k", "8 subcarriers, here 120000 Hz"),
        ("loopback --frames 1 --sn 3", "--snr"),
        ("loopback --input missing", "missing: No such file"),
        ("loopback --input .", "Is a directory"),
        ("loopback --input /dev/null --output missing/out", "missing/out: No such file"),
        ("loopback --input /dev/null --output - --json", "standard output"),
        ("loopback --frames 1 --config missing.toml", "missing.toml: No such file"),
        ("tx --frames 1 --feedback nonsense", "cannot bind nonsense"),
        ("rx --samples-in nonsense", "cannot connect to nonsense"),
        ("lopback", "did you mean loopback?"),
        ("loopback --input a --log a", "a is given to both --input and --log"),
        ("loopback --input a --input b --output c --output ./c", "both --output and --output"),
        ("tx --frames 1 --key-file k --log k", "both --key-file and --log"),
        ("tx --frames 1 --key-file k", "k: No such file"),
        ("simulate --csv a --checkpoint a", "both --csv and --checkpoint"),
        ("loopback --frames 1 --rate 300M", "between 100000 and 250000000"),
        ("loopback --frames 1 --users 17", "from 1 to 16"),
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


def test_input_as_people_write_it():
    words = "SIMULATE --antennas 2\N{MULTIPLICATION SIGN}2 --rate 1.92e6 --symbols 7 --snr -5:10:5"
    results = run_json(words, "--detector MMSE_SIC --channel EVA --frames 5")
    assert [result["snr_db"] for result in results] == [-5, 0, 5, 10]


@pytest.mark.parametrize(
    ("snr", "expected"), [("15", [15]), (15, [15]), ("0:10:5", [0, 5, 10]), (range(2), [0, 1])]
)
def test_python_takes_the_same_forms(snr, expected):
    results = simulate(LinkConfig(rate="1.92M"), snr=snr, schemes="MMARQ", frames=5, workers=1)
    assert [result["snr_db"] for result in results] == expected


def test_a_full_standard_output_is_a_failed_job():
    with (
        Path("/dev/full").open("wb") as full,
        background("loopback --frames 5", stdout=full) as job,
    ):
        assert "No space left" in finish(job, status=1)


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ("pass", "must return a Grant"),
        ("return 1 / 0", "own.py, line 7: ZeroDivisionError"),
        ("self.entity.new_block(99.5)", "line 7: TypeError: 'float'"),
        ("self.entity.new_block(99); return Grant(1)", "left out of the grant"),
        ("return Grant(1, [Allocation(None, 2)])", "with a block"),
        ("return Grant(1, [Allocation(self.entity.new_block(99), 2, 0)])", "such as (0,)"),
        ("return Grant(1, [Allocation(self.entity.new_block(99), '2')])", "wrong type"),
        ("return Grant(1, [Allocation(self.entity.new_block(99), 3)])", "bits_per_symbol must"),
    ],
)
def test_a_mistake_in_ones_own_scheme(tmp_path, plan, cause):
    (tmp_path / "own.py").write_text(
        "from gnuradio.mimo_harq import *\n"
        "class Own(Scheme):\n"
        "    def __init__(self, config, harq):\n"
        "        super().__init__(config, harq); self.entity = harq.new_entity()\n"
        "    def observe(self, grant, report): pass\n"
        f"    def plan(self):\n        {plan}\n"
    )
    assert cause in error_line("loopback --frames 9 --scheme", tmp_path / "own.py")
