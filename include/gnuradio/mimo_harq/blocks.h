// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/mimo_harq/channel_spec.h>
#include <gnuradio/mimo_harq/detector.h>
#include <gnuradio/mimo_harq/estimator.h>
#include <gnuradio/mimo_harq/frame_format.h>

#include <map>
#include <string>

// The C++ blocks. Messages between them are records, such as a Grant or a Detection: see record.h.
// Any other block on one of their ports gets copies, and misses some if it falls behind.
namespace gr::mimo_harq {

/// Message port "grants" to message port "frames": CRC, turbo code, rate matching and mapping.
MIMO_HARQ_API block_sptr make_encoder(const FrameFormat& format);

/// A block that counts faults. docs/testbed.md says what each counter means.
class MIMO_HARQ_API CountingBlock : public block {
public:
    using block::block;
    using Counters = std::map<std::string, uint64_t>;

    virtual Counters counters() const = 0;
};

/// Message port "frames" to one complex stream per transmit antenna. On a radio's clock it tags
/// bursts for a USRP sink: with "tx_sob", "tx_time" and "tx_eob" around any number of frames, or
/// with "tx_time" and "packet_len" on each frame.
MIMO_HARQ_API std::shared_ptr<CountingBlock> make_modulator(const FrameFormat& format);

/// Counts the late bursts and underflows in a USRP sink's "async_msgs".
MIMO_HARQ_API std::shared_ptr<CountingBlock> make_radio_monitor();

/// One complex stream per antenna to message port "level": about every `interval` samples, a pair
/// of the stream's position and the highest short-term power on any antenna, without DC.
MIMO_HARQ_API block_sptr make_level_meter(int antennas, int interval);

class MIMO_HARQ_API ChannelBlock : public block {
public:
    using block::block;

    /// Takes a new noise level and Doppler frequency from the spec.
    virtual void retune(const ChannelSpec& spec) = 0;
};

/// One complex stream per transmit antenna to one per receive antenna.
MIMO_HARQ_API std::shared_ptr<ChannelBlock> make_channel(const ChannelSpec& spec);

class MIMO_HARQ_API DemodulatorBlock : public CountingBlock {
public:
    using CountingBlock::CountingBlock;

    /// The positions in the stream at which an "rx_time" tag said that samples were lost.
    virtual std::vector<uint64_t> gaps() const = 0;

    /// For time division. Samples are then counted by their "rx_time" tags at that `rate`, and
    /// those of the node's own turns are ignored: `length` from `first` on, every `period`.
    virtual void take_turns(double rate, int64_t first, int64_t length, int64_t period) = 0;
};

/// One complex stream per receive antenna to message port "frames". In `real_time` it sheds
/// frames rather than fall behind.
MIMO_HARQ_API std::shared_ptr<DemodulatorBlock> make_demodulator(const FrameFormat& format,
                                                                 bool real_time,
                                                                 EstimatorFactory estimator = {},
                                                                 int threads = 1);

class MIMO_HARQ_API DetectorBlock : public block {
public:
    using block::block;

    /// The soft store is kept.
    virtual void set_settings(const DetectorSettings& settings) = 0;
};

/// Message port "frames" to message port "detections": detection, soft combining and decoding.
/// The ports "symbols0" to "symbols3", "channel", "soft_bits" and "figures" give standard PDUs and
/// dictionaries.
MIMO_HARQ_API std::shared_ptr<DetectorBlock> make_detector(const DetectorSettings& settings);

/// A block that moves samples over ZMQ PUSH/PULL, the antennas interleaved as gr-zeromq's blocks
/// carry a vector stream. An empty message marks the end.
class MIMO_HARQ_API SampleSocketBlock : public block {
public:
    using block::block;

    /// The address in use, with any wildcard port resolved.
    virtual std::string endpoint() const = 0;
    /// Whether a sink has passed on the end of its stream, or tried to.
    virtual bool ended() const { return false; }
};

/// Waits while the peer is absent or slow: no sample is dropped.
MIMO_HARQ_API std::shared_ptr<SampleSocketBlock>
make_sample_sink(int antennas, const std::string& address, bool bind);

/// Finishes when the sender does.
MIMO_HARQ_API std::shared_ptr<SampleSocketBlock>
make_sample_source(int antennas, const std::string& address, bool bind);

} // namespace gr::mimo_harq
