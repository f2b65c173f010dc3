// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/channel_code.h>

#include <complex>
#include <optional>
#include <vector>

namespace gr::mimo_harq {

constexpr int kMaxAntennas = 8;
constexpr int kMaxLayers = 4;
constexpr int kMaxPayloadBytes = 65535;
constexpr int kMaxAllocations = 15;
constexpr int kMaxUsers = 16;
constexpr int kMaxCells = 8;
constexpr int kMaxProcesses = 256;
constexpr int kSequenceCount = 16;

/// Power is signalled in quarter decibels.
constexpr int kPowerStepsPerDb = 4;
constexpr int kMinPowerSteps = -100;
constexpr int kMaxPowerSteps = 27;

/// Layers as a bit set: bit l is layer l.
using LayerSet = unsigned;

/// A run of resource elements.
struct ElementRange {
    int first;
    int count;

    int end() const { return first + count; }
    bool overlaps(ElementRange other) const { return first < other.end() && other.first < end(); }
};

/// How the receiver is to combine a frame with earlier ones, by its number in the header. With 0,
/// each block is combined with its stored soft bits, decoded, and cancelled.
enum class Reception : uint8_t {};

/// Among a grant's requests, it marks a frame of reports on a two-way link. Its blocks are decoded
/// apart from all HARQ processes.
constexpr unsigned kControlFrame = 32;
/// Likewise, it has the frame's number go into the scrambling, so that each repeat has its own.
constexpr unsigned kScrambleByFrame = 16;

/// What a report is to hold besides ACKs and SINRs, as a bit set.
enum Request : uint8_t {
    /// The SINRs are for the best decoding order, which is reported with them.
    kBestOrder = 1,
    kChannelSums = 2,
    kChannelMatrices = 4,
    /// Each layer's SINR with no cancellation, and with the others silent.
    kLayerSinrs = 8,
};

/// One transmission of one transport block. All but the payload travels in the header.
struct MIMO_HARQ_API Allocation {
    int user = 0;
    int process = 0;
    int sequence = 0; ///< changes when the process takes new data
    int payload_bytes = 0;
    Code code{};
    int bits_per_symbol = 2;
    int buffer_start = 0;
    int power_steps = 0; ///< on each of its layers, against an equal split of the total
    LayerSet layers = 1;
    ElementRange elements{0, 0};
    /// It shares one ACK with the allocation before it.
    bool bundled = false;
    std::vector<uint8_t> payload;

    /// Symbol s of an allocation with n layers goes to its (s mod n)-th layer, element s / n.
    int layer_count() const;
    bool covers(int layer, int element) const;
    /// power_steps, as a factor on the amplitude.
    float gain() const;
};

/// As UHD takes it: a double of seconds would fall off the grid of samples.
struct RadioTime {
    uint64_t seconds;
    double fraction;
};

/// Which pilots give the channel. The preamble can serve only if the layers take the first
/// antennas.
enum class Pilots : uint8_t { Preamble, PreambleAndOne, PreambleAndTwo, OfLayers };

constexpr int kHeaderClasses = 8;

/// What a frame spends on its header and its pilots. The default is the version 1 frame.
struct FrameShape {
    /// From 1, the longest header of version 2, to kHeaderClasses, the shortest.
    int header_class = 0;
    Pilots pilots = Pilots::OfLayers;

    bool is_lean() const { return header_class != 0; }
};

/// What one frame carries.
struct MIMO_HARQ_API Grant {
    uint16_t frame = 0;
    uint16_t epoch = 0;
    int cell = 0;
    int layers = 1;
    Reception reception{};
    unsigned requests = 0;
    /// Layer l of element n is sent as layer (l + n) mod layers (Kim et al., figure 2).
    bool diagonal = false;
    /// Layer l goes out on the l-th antenna of this bit set. Zero means that it is precoded.
    unsigned antennas = 1;
    /// [sub-band][antenna][layer], over equal sub-bands. Not in the header: pilots are precoded.
    std::vector<std::complex<float>> precoder;
    std::vector<Allocation> allocations;
    /// When a radio is to send it. Not in the header.
    std::optional<RadioTime> time;
    FrameShape shape;

    float amplitude(const Allocation& allocation) const;
};

} // namespace gr::mimo_harq
