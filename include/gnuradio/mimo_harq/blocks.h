// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mimo_harq/channel_spec.h>
#include <gnuradio/mimo_harq/detector_settings.h>
#include <gnuradio/mimo_harq/frame_format.h>

#include <string>

// The C++ blocks. Messages between them are records that only this module reads; a block that
// keeps them for good (Message Debug's store port) stalls the link, because their number is
// bounded.
namespace gr::mimo_harq {

/// Message port "grants" to message port "frames": CRC, turbo code, rate matching and mapping.
MIMO_HARQ_API block_sptr make_encoder(const FrameFormat& format);

/// Message port "frames" to one complex stream per transmit antenna.
MIMO_HARQ_API block_sptr make_modulator(const FrameFormat& format);

/// One complex stream per transmit antenna to one per receive antenna.
MIMO_HARQ_API block_sptr make_channel(const ChannelSpec& spec);

/// One complex stream per receive antenna to message port "frames".
MIMO_HARQ_API block_sptr make_demodulator(const FrameFormat& format);

/// Message port "frames" to message port "detections": detection, soft combining and decoding.
MIMO_HARQ_API block_sptr make_detector(const DetectorSettings& settings);

/// A block that moves samples over ZMQ PUSH/PULL, the antennas interleaved as gr-zeromq's blocks
/// carry a vector stream. An empty message marks the end.
class MIMO_HARQ_API SampleSocketBlock : public block {
public:
    using block::block;

    /// The address in use, with any wildcard port resolved.
    virtual std::string endpoint() const = 0;
};

/// Waits while the peer is absent or slow: no sample is dropped.
MIMO_HARQ_API std::shared_ptr<SampleSocketBlock>
make_sample_sink(int antennas, const std::string& address, bool bind);

/// Finishes when the sender does.
MIMO_HARQ_API std::shared_ptr<SampleSocketBlock>
make_sample_source(int antennas, const std::string& address, bool bind);

} // namespace gr::mimo_harq
