# SPDX-License-Identifier: GPL-3.0-or-later
import os
import re
import runpy

import pytest
import yaml
from gnuradio import mimo_harq
from gnuradio.mimo_harq.feedback.keys import write_new_key
from support.command import ROOT, addresses, finish, random_file, started
from support.grc import compile_example

FUNCTIONS = {"find_scheme", "simulate", "choose_list_size", "list_ratio", "option", "export_frames"}
FUNCTIONS |= {"plot_results", "to_dataframe"}


@pytest.mark.parametrize(
    "scheme", ["auto", "msarq-ic", "antenna-scheduling", "a2ir", "eigenmode", "stbc-harq2"]
)
def test_loopback_example(tmp_path, scheme):
    sent, [feedback] = random_file(tmp_path, 100_000), addresses(1)
    options = [
        "--input-file",
        sent,
        "--output-file",
        tmp_path / "out",
        "--feedback-address",
        feedback,
    ]
    with started(
        compile_example("loopback", tmp_path, link={"scheme": repr(scheme)}) + options
    ) as process:
        finish(process)
    assert (tmp_path / "out").read_bytes() == sent.read_bytes()


@pytest.mark.parametrize("folder", ["examples", "tests/compatibility/1/examples"])
def test_transmitter_and_receiver_examples(tmp_path, folder):
    sent, (samples, feedback) = random_file(tmp_path, 300_000), addresses(2)
    sockets = ["--samples-address", samples, "--feedback-address", feedback]
    write_new_key(key := tmp_path / "Zoë's key")
    keyed = {name: {"key_file": str(key)} for name in ("transmitter", "receiver")}
    receiver = [
        *compile_example("zmq_receiver", tmp_path, ROOT / folder, **keyed),
        "--output-file",
        tmp_path / "out",
    ]
    transmitter = [
        *compile_example("zmq_transmitter", tmp_path, ROOT / folder, **keyed),
        "--input-file",
        sent,
    ]
    assert all("s key" in end[1].read_text() for end in (receiver, transmitter))
    with started(receiver + sockets) as rx, started(transmitter + sockets) as tx:
        finish(tx)
        finish(rx)
    assert (tmp_path / "out").read_bytes() == sent.read_bytes()


@pytest.mark.parametrize(
    "changes",
    [
        {"link": {"antennas": "9x2"}},
        {"link": {"target_error": "2"}},
        {"link": {"fft_size": "100"}},
        {"channel": {"doppler": "-1"}},
        {"encoder": {"config": "channel"}},
        {"feedback_in": {"address": "localhost"}},
    ],
    ids=str,
)
def test_bad_parameters_do_not_compile(tmp_path, changes):
    with pytest.raises(ValueError, match=r"Assertion|cannot be evaluated"):
        compile_example("loopback", tmp_path, **changes)


def test_every_block_has_a_documented_definition():
    definitions = [yaml.safe_load(path.read_text()) for path in (ROOT / "grc").glob("*.yml")]
    made = {d["id"].removeprefix("mimo_harq_") for d in definitions if "make" in d["templates"]}
    made |= {
        d["id"].removeprefix("variable_mimo_harq_")
        for d in definitions
        if re.fullmatch(r"variable_.*coder", d["id"])
    }
    public = {
        name for name in mimo_harq.__all__ if name.islower() and callable(getattr(mimo_harq, name))
    }
    assert made == public - FUNCTIONS
    for definition in definitions:
        assert "value" in definition or bool(definition["asserts"]) == bool(
            definition["parameters"]
        )
        text = definition["documentation"]
        assert ("Input:" in text) == ("inputs" in definition)
        assert ("Output:" in text) == ("outputs" in definition)


def test_generated_files_are_current():
    generator = runpy.run_path(str(ROOT / "tools/generate_settings.py"))
    for path, content in generator["generated_files"]().items():
        assert path.read_text() == content, "run tools/generate_settings.py"


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"scheme": "'mmraq'"}, "did you mean mmarq"), ({"antennas": "9x2"}, "transmit x receive")],
)
def test_grc_shows_the_cause_that_the_command_line_gives(tmp_path, change, cause):
    with pytest.raises(ValueError, match=cause) as refusal:
        compile_example("loopback", tmp_path, link=change)
    report = str(refusal.value).partition("errors from flowgraph:")[2]
    assert cause in report[:250]


def test_the_dialog_shows_only_the_chosen_schemes_options():
    block = yaml.safe_load((ROOT / "grc/mimo_harq_link_config.block.yml").read_text())
    parameters = {each["id"]: each for each in block["parameters"]}

    def shown(scheme):
        options = {name: each for name, each in parameters.items() if each["hide"].startswith("$")}
        known = {"scheme": scheme, "options": {}}
        return {name for name, each in options.items() if eval(each["hide"][2:-1], known) != "all"}

    assert shown("stbc-arq") == {"stbc", "packets", "cyclic_shift"}
    assert {"shortfall", "modulation"} <= shown("auto")
    assert not {"group_size", "design"} & shown("auto")
    assert "options" in shown("mine.py")
    assert (parameters["layers"]["default"], parameters["lead"]["label"]) == ("'auto'", "Lead (ms)")


@pytest.mark.parametrize("name", ["turbo_code", "pdu_coding", "mimo_grid"])
def test_examples_of_the_blocks_that_stand_alone(tmp_path, name):
    sent, out = random_file(tmp_path, 20_000), tmp_path / "out"
    os.mkfifo(out)
    command = [*compile_example(name, tmp_path), "--input-file", sent, "--output-file", out]
    with started(command), out.open("rb") as received:
        assert received.read(15_000) == sent.read_bytes()[:15_000]


@pytest.mark.parametrize("example", ["taps", "released dashboard"])
def test_examples_with_windows_compile(tmp_path, example):
    folder = ROOT / ("tests/compatibility/1/examples" if " " in example else "examples")
    assert compile_example(example.split()[-1], tmp_path, folder)[1].exists()
