// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/transmission.h"
#include "mimo/linear_equaliser.h"

#include <optional>
#include <vector>

namespace gr::mimo_harq {

constexpr int kMaxAllocations = 15;
constexpr int kMaxUsers = 16;
constexpr int kMaxCells = 8;
constexpr int kMaxProcesses = 256;
constexpr int kSequenceCount = 16;

/// Power is signalled in quarter decibels.
constexpr int kPowerStepsPerDb = 4;
constexpr int kMinPowerSteps = -100;
constexpr int kMaxPowerSteps = 27;

/// How the receiver is to treat a frame.
enum class Reception : uint8_t {
    /// Each block is combined with its stored soft bits, decoded, and cancelled.
    Independent,
    /// For blocks that stand for one packet with one CRC: each is decoded from this frame alone
    /// and cancelled, errors and all. Only then are they combined (Zheng et al., figure 6).
    Compound,
    /// The same, but on failure the combined blocks are cancelled afresh (figure 7).
    CompoundRecancelled,
    /// The symbols of failed blocks are stored, and detected together with their repeats, which
    /// must be the same symbols on one layer each (de Carvalho and Popovski, eqs. 11 to 15).
    Symbols,
    /// Nothing is stored: each transmission stands alone.
    Alone,
    /// Frames with failed blocks are stored, and detected again whenever one of those decodes.
    Deferred,
};
constexpr int kReceptionCount = 6;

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
struct Allocation {
    int user = 0;
    int process = 0;
    int sequence = 0; ///< changes when the process takes new data
    int payload_bytes = 0;
    Code code = Code::Turbo;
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

/// What one frame carries.
struct Grant {
    uint16_t frame = 0;
    uint16_t epoch = 0;
    int cell = 0;
    int layers = 1;
    Reception reception = Reception::Independent;
    unsigned requests = 0;
    /// Layer l of element n is sent as layer (l + n) mod layers (Kim et al., figure 2).
    bool diagonal = false;
    /// Layer l goes out on the l-th antenna of this bit set. Zero means that it is precoded.
    unsigned antennas = 1;
    /// [sub-band][antenna][layer], over equal sub-bands. Not in the header: pilots are precoded.
    std::vector<Sample> precoder;
    std::vector<Allocation> allocations;
    /// When a radio is to send it. Not in the header.
    std::optional<RadioTime> time;

    float amplitude(const Allocation& allocation) const;
    Transmission transmission(const Allocation& allocation) const;
};

/// Calls visit(antenna, layer, columns, weight) for each way in which a layer reaches an antenna.
template <class Visitor>
void for_each_weight(const Grant& grant, int tx_antennas, int columns, Visitor visit)
{
    for (int antenna = 0, layer = 0; antenna < tx_antennas; ++antenna) {
        if ((grant.antennas >> antenna & 1U) != 0) {
            visit(antenna, layer++, ElementRange{0, columns}, Sample{1});
        }
    }
    const int bands = static_cast<int>(grant.precoder.size()) / (tx_antennas * grant.layers);
    const Sample* weight = grant.precoder.data();
    for (int band = 0; band < bands; ++band) {
        const int first = band * columns / bands;
        for (int entry = 0; entry < tx_antennas * grant.layers; ++entry) {
            visit(entry / grant.layers, entry % grant.layers,
                  ElementRange{first, (band + 1) * columns / bands - first}, *weight++);
        }
    }
}

/// Turns each element count of zero into the rest of the layer. Then throws
/// std::invalid_argument, naming the fault, unless a frame with `data_elements` on each layer can
/// carry the grant.
void complete(Grant& grant, int tx_antennas, int data_elements);

} // namespace gr::mimo_harq
