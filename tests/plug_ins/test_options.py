# SPDX-License-Identifier: GPL-3.0-or-later
"""Schemes own their options."""

import dataclasses

import pytest
from gnuradio.mimo_harq import Code, LinkConfig, TransportBlock
from gnuradio.mimo_harq.adaptation.error_curves import required_snr_db
from gnuradio.mimo_harq.adaptation.mcs import Mcs
from support.command import error_line, own_errors, run, run_json

SCHEME = """
from dataclasses import dataclass, replace
from gnuradio.mimo_harq import find_scheme, option

class Mine(find_scheme("mmarq")):
    @dataclass(frozen=True)
    class Options(find_scheme("mmarq").Options):
        percent: int = option(50, "Of the code rate.", lowest=1, highest=90)
        dense: bool = False

    def __init__(self, config, harq):
        options = find_scheme("mmarq").__init__(self, config, harq) or self.options
        modulation = "16qam" if options.dense else "qpsk"
        fixed = replace(config, modulation=modulation, code_rate=options.percent / 100)
        super().__init__(fixed, harq)
"""
SIMULATE = "simulate --frames 30 --rate 1.92M --channel awgn --snr 30 --csi perfect"


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine.py").write_text(SCHEME)
    return "--scheme", tmp_path / "mine.py"


def efficiency(*options):
    return [result["block_efficiency"] for result in run_json(SIMULATE, *options)]


def test_a_users_options_come_from_the_command_line_and_from_tables(tmp_path, mine):
    (tmp_path / "c.toml").write_text("[options]\ndense = true\npercent = 10\n[mine]\npercent = 70")
    config = "--config", tmp_path / "c.toml"
    assert efficiency(*mine, "--set percent=30") == pytest.approx([4 * 0.3], rel=0.1)
    assert efficiency(*mine, *config) == pytest.approx([8 * 0.7], rel=0.1)
    assert efficiency(*mine, *config, "--set percent=40") == pytest.approx([8 * 0.4], rel=0.1)


def test_they_reach_the_help(mine):
    shown = " ".join(run("loopback --help", *mine).stdout.decode().split())
    assert "--set percent=VALUE Of the code rate. [default: 50]" in shown


def test_an_option_may_be_for_one_scheme_of_a_sweep():
    options = "--scheme mmarq,msarq --modulation qpsk --set code-rate=0.3 --set msarq.code_rate=0.6"
    assert efficiency(options) == pytest.approx([4 * 0.3, 4 * 0.6], rel=0.1)


@pytest.mark.parametrize("option", ["--shortfall 0.2", "--set shortfall=0.2"])
def test_an_ignored_option_gets_one_warning(option):
    said = own_errors(run("loopback --frames 5 --scheme mmarq", option).stderr)
    assert said == "warning: the option shortfall does nothing in mmarq\n"
    assert not own_errors(run(SIMULATE, "--scheme mmarq,auto", option).stderr)


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--set precent=3", "did you mean percent"),
        ("--set percent=99", "percent: 99 is not a whole number from 1 to 90"),
        ("--set dense=perhaps", "dense: 'perhaps' is neither"),
        ("--set auto.percent=3", "unknown option of auto"),
        ("--set percent", "not NAME=VALUE"),
    ],
)
def test_an_unknown_option_or_a_bad_value_is_refused(mine, option, cause):
    assert cause in error_line("loopback --frames 5", *mine, option)


def test_the_built_in_options_are_still_fields_of_the_config():
    link = LinkConfig(design="swap", layers="auto", options={"mine": {"a": 1}})
    assert LinkConfig(**dataclasses.asdict(link)) == link
    assert hash(dataclasses.replace(link, cells=2)) != hash(link)
    assert (link.design, link.layers, link.options) == ("swap", 0, {"mine.a": 1})


@pytest.mark.parametrize(("code", "length"), [(Code.TURBO, 3 * 644), (Code.TURBO_FIFTH, 5 * 640)])
def test_fresh_start_wraps_at_the_end_of_the_codes_own_buffer(code, length):
    starts = [
        TransportBlock(bytes(77), 0, code=code, heard_bits=length + n).fresh_start for n in (-1, 0)
    ]
    assert starts == [length - 1, 0]


def test_each_code_has_its_own_error_curves():
    third, fifth = (
        required_snr_db(Mcs(2, 0.2, code), 637, 0.1) for code in (Code.TURBO, Code.TURBO_FIFTH)
    )
    assert 0.2 < third - fifth < 1
