# SPDX-License-Identifier: GPL-3.0-or-later
"""Each reader of users' files, and of control blocks, under atheris: python files.py NAME CORPUS
[libFuzzer's options].

A reader may refuse a file with ValueError or OSError, which the commands show as one line.
"""

import contextlib
import io
import sys
import tempfile
import zipfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["gnuradio.mimo_harq", "tomllib"]):
    from gnuradio.mimo_harq import ChannelConfig, LinkConfig
    from gnuradio.mimo_harq.channels.models import channel_spec
    from gnuradio.mimo_harq.cli.options import configure, setting_values
    from gnuradio.mimo_harq.duplex.courier import Courier
    from gnuradio.mimo_harq.duplex.envelope import Envelopes
    from gnuradio.mimo_harq.feedback import wire
    from gnuradio.mimo_harq.feedback.keys import read_key
    from gnuradio.mimo_harq.flowgraphs.replay import Replay
    from gnuradio.mimo_harq.recordings.sigmf_files import implied_settings
    from gnuradio.mimo_harq.samples.opening import open_recording
    from gnuradio.mimo_harq.samples.reading import SampleReader
    from gnuradio.mimo_harq.schemes.eigenmode.beta_calibration import read_betas
    from gnuradio.mimo_harq.schemes.eigenmode.mode_rates import ModeRates
    from gnuradio.mimo_harq.simulation.checkpoint import Checkpoint
    from gnuradio.mimo_harq.simulation.tables import rows_of

LINK = LinkConfig(rate="1.92M", coding="uncoded")
RATES = ModeRates(LINK, 256, LINK.coding)


def read_recording(path):
    path.with_suffix(".sigmf-data").write_bytes(bytes(64))
    recording = open_recording([path])
    Replay(recording, configure(implied_settings(recording))[0])


def read_channel(path):
    channel_spec(LINK, ChannelConfig(channel=str(path)))


def read_array(path):
    """A zip's checksums would stop nearly all changes, so this one is zipped here."""
    with (
        zipfile.ZipFile(Path(__file__).parents[1] / "compatibility/1/channel.npz") as usual,
        zipfile.ZipFile(content := io.BytesIO(), "w") as changed,
    ):
        for name in usual.namelist():
            changed.writestr(name, path.read_bytes() if name == "h.npy" else usual.read(name))
    path.write_bytes(content.getvalue())
    read_channel(path)


def read_control_block(path):
    """Its CRC would stop nearly all changes, so it is wrapped here too."""
    leader, follower = Envelopes(b"leader-1", True), Envelopes(b"follow-1", False)
    leader.unwrap(follower.wrap(b""))
    for message in (Courier(LINK, follower).take([leader.wrap(path.read_bytes())]) or (0, []))[1]:
        wire.unpack(message)
    Envelopes(b"follow-1", False, bytes(32)).unwrap(path.read_bytes())


def read_samples(path):
    SampleReader(open_recording([path]), None, 1e6).read(1000)


READERS = {
    "control.bin": read_control_block,
    "samples.npy": read_samples,
    "archive.sigmf": read_samples,
    "taps.csv": read_channel,
    "results.jsonl": rows_of,
    "link.toml": lambda path: configure(setting_values({"config": path})),
    "frames.sigmf-meta": read_recording,
    "channel.npz": read_channel,
    "array.npz": read_array,
    "beta.json": lambda path: read_betas(path, RATES),
    "checkpoint.jsonl": Checkpoint,
    "link.key": read_key,
}


def main():
    name = sys.argv.pop(1)
    with tempfile.TemporaryDirectory(dir=Path(sys.argv[1]).parent) as folder:
        path = Path(folder) / name

        def read(data):
            path.write_bytes(data)
            with contextlib.suppress(ValueError, OSError):
                READERS[name](path)

        atheris.Setup(sys.argv, read)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
