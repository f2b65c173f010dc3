# SPDX-License-Identifier: GPL-3.0-or-later
"""From the self-test's figures to what to change."""

import statistics
from collections.abc import Iterator

from ..link_config import LinkConfig
from ..radio.auto_gain import TARGET_DBFS
from .capture import Capture
from .measurements import Chain

Finding = tuple[str, str, str | None]
"""A name, what was found, and the fix if it is a fault."""

_CLIPPED_SHARE = 1e-4
_LOUDEST_DBFS, _FAINTEST_DBFS = -9.0, -45.0
_DEAD_DB = 20.0
"""Below the strongest chain."""
_LEAST_SNR_DB = 10.0
_HIGHEST_DC_DBFS = -15.0
_HIGHEST_IMAGE_DB = -25.0
_HIGHEST_CONDITION_DB = 25.0
_CFO_SUBCARRIERS = 8
_UNEVEN_DB = 3.0
_DISTORTION_DB, _GOOD_ERROR_DB = 6.0, -28.0


def _is_dead(snr_db: float, best_db: float) -> bool:
    return snr_db < best_db - _DEAD_DB or snr_db < -10


def _clips(chain: Chain) -> bool:
    return chain.clipped_share > _CLIPPED_SHARE or chain.level_dbfs > _LOUDEST_DBFS


def _level_fix(capture: Capture) -> str | None:
    chains, gain_db = capture.measurements.chains, capture.receiver["gain_db"]
    lowest_db, highest_db = capture.rx_gain_range_db
    level_dbfs = max(chain.level_dbfs for chain in chains)
    excess_db = round(level_dbfs - TARGET_DBFS)
    if any(map(_clips, chains)):
        excess_db = max(excess_db, 3)
        if excess_db <= gain_db - lowest_db:
            return f"the receiver is clipping: lower --rx-gain by {excess_db}"
        return (
            f"the receiver is clipping, and {excess_db} dB must go: lower --rx-gain to "
            f"{lowest_db:g}, and lower --gain or add attenuation for the rest"
        )
    if level_dbfs < _FAINTEST_DBFS and gain_db < highest_db:
        return f"raise --rx-gain by {min(-excess_db, highest_db - gain_db):g}"
    return None


def _chain_findings(capture: Capture) -> Iterator[Finding]:
    chains = capture.measurements.chains
    best_db = max(chain.snr_db or 0 for chain in chains)
    for port, chain in enumerate(chains):
        found = (
            f"level {chain.level_dbfs:.1f} dBFS, noise floor {chain.noise_dbfs:.1f} dBFS, "
            f"{chain.clipped_share:.2%} clipped, DC {chain.dc_dbfs:.1f} dBFS"
        )
        fix = None
        if chain.snr_db is None or chain.image_db is None or _is_dead(chain.snr_db, best_db):
            fix = f"port {port} hears nothing: check its cable, --rx-port, and the gains"
        else:
            found += f", image {chain.image_db:.1f} dB, SNR {chain.snr_db:.1f} dB"
            if chain.dc_dbfs > _HIGHEST_DC_DBFS:
                fix = "DC takes much of the converter's range: move it away with --lo-offset"
            elif chain.image_db > _HIGHEST_IMAGE_DB and chain.snr_db > _LEAST_SNR_DB:
                fix = "the image is strong: use --lo-offset, or run uhd_cal_rx_iq_balance"
        yield f"Receive port {port}", found, fix


def _error_finding(errors_db: list[float], snr_db: float, level_is_right: bool) -> Finding:
    usual_db, fix = statistics.median(errors_db), None
    if not level_is_right or max(errors_db) < _GOOD_ERROR_DB:
        pass
    elif usual_db > _DISTORTION_DB - snr_db:
        fix = "the signal is distorted, beyond its noise: lower --gain, or try wider subcarriers"
    elif max(errors_db[0], errors_db[-1]) > usual_db + _UNEVEN_DB:
        fix = "a frame's edges are worse than its middle: keep the channel still, or add --guard"
    elif snr_db < _LEAST_SNR_DB:
        fix = f"the SNR is low: raise --gain by {round(25 - snr_db)}"
    return "Error vector", f"{' '.join(f'{each:.1f}' for each in errors_db)} dB, by symbol", fix


def findings(link: LinkConfig, capture: Capture) -> Iterator[Finding]:
    found = capture.measurements
    chains = list(_chain_findings(capture))
    yield from chains
    yield "Receive gain", f"{capture.receiver['gain_db']:g} dB", _level_fix(capture)
    if not (found.tx_snr_db and found.error_vector_db) or found.frequency_offset_hz is None:
        return
    dead = [_is_dead(snr_db, max(found.tx_snr_db)) for snr_db in found.tx_snr_db]
    for port, snr_db in enumerate(found.tx_snr_db):
        fix = f"nothing comes from port {port}: check its cable and --tx-port"
        heard = "not heard" if dead[port] else f"heard {snr_db:.1f} dB above the noise"
        yield f"Transmit port {port}", heard, fix if dead[port] else None
    limit_hz = _CFO_SUBCARRIERS * link.rate / link._frame_format().fft_size
    fix = f"the receiver follows only {limit_hz:.0f} Hz: give both ends one reference"
    offset_hz = found.frequency_offset_hz
    yield "Frequency offset", f"{offset_hz:.0f} Hz", fix if abs(offset_hz) > limit_hz else None
    snr_db = max(chain.snr_db or 0 for chain in found.chains)
    if min(link.tx_antennas, link.rx_antennas) > 1 and found.condition_db is not None:
        all_heard = not any(dead) and not any("nothing" in (fix or "") for *_, fix in chains)
        deficient = found.condition_db > _HIGHEST_CONDITION_DB or (
            found.weakest_mode_is_noise and snr_db > _LEAST_SNR_DB
        )
        rank = "rank one" if min(link.tx_antennas, link.rx_antennas) == 2 else "short of full rank"
        fix = (
            f"the cabling is {rank}: give each transmit port a path of its own, "
            "since one combiner into one splitter carries only one layer"
        )
        yield (
            "Condition number",
            f"{found.condition_db:.1f} dB",
            fix if deficient and all_heard else None,
        )
    yield _error_finding(found.error_vector_db, snr_db, not _level_fix(capture))
