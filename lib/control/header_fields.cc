// SPDX-License-Identifier: GPL-3.0-or-later
#include "control/header_fields.h"

#include <utility>

namespace gr::mimo_harq {
namespace {

/// The field counts from 1 bit for each symbol up to 8. No modulation has 3, so that stands for 10.
constexpr int kFieldOf1024Qam = 3;

int version_of(FrameShape shape) { return shape.is_lean() ? 2 : 1; }

class BitWriter {
public:
    template <class Value>
    void field(int width, const Value& value, int lowest = 0)
    {
        const auto coded = static_cast<unsigned>(static_cast<int>(value) - lowest);
        for (int place = width - 1; place >= 0; --place, ++count_) {
            if (count_ % 8 == 0) {
                bytes.push_back(0);
            }
            bytes.back() |= (coded >> place & 1U) << (7 - count_ % 8);
        }
    }
    bool flag(bool value)
    {
        field(1, value);
        return value;
    }
    template <class Value>
    void imply(const Value& /*field*/, Value /*value*/)
    {
    }
    void count(int width, const std::vector<Allocation>& list) { field(width, list.size()); }

    int length() const { return static_cast<int>(count_); }

    std::vector<uint8_t> bytes;

private:
    std::size_t count_ = 0;
};

class BitReader {
public:
    explicit BitReader(std::span<const uint8_t> bytes) : bytes_(bytes) {}

    template <class Value>
    void field(int width, Value& value, int lowest = 0)
    {
        value = static_cast<Value>(take(width) + lowest);
    }
    bool flag(bool /*written*/) { return take(1) == 1; }
    template <class Value>
    static void imply(Value& field, Value value)
    {
        field = value;
    }
    void count(int width, std::vector<Allocation>& list) { list.resize(take(width)); }
    bool ran_out() const { return count_ > 8 * bytes_.size(); }

private:
    int take(int width)
    {
        int value = 0;
        for (int place = 0; place < width; ++place, ++count_) {
            const int byte = count_ / 8 < bytes_.size() ? bytes_[count_ / 8] : 0;
            value = 2 * value + (byte >> (7 - count_ % 8) & 1);
        }
        return value;
    }

    std::span<const uint8_t> bytes_;
    std::size_t count_ = 0;
};

/// It usually starts where the last one on its layers ended. A count of zero is all the rest.
template <class Bits, class AllocationType>
void transfer_range(Bits& bits, AllocationType& allocation, const Allocation* previous,
                    int data_elements)
{
    const bool follows = previous != nullptr && previous->layers == allocation.layers &&
                         previous->elements.count != 0 && previous->elements.end() != data_elements;
    const int usual_first = follows ? previous->elements.end() : 0;
    if (bits.flag(allocation.elements.first != usual_first)) {
        bits.field(17, allocation.elements.first);
    } else {
        bits.imply(allocation.elements.first, usual_first);
    }
    if (bits.flag(allocation.elements.end() != data_elements)) {
        bits.field(17, allocation.elements.count);
    }
}

/// The one description of the layout, for writing and for reading.
template <class Bits, class GrantType>
void transfer(Bits& bits, int& version, GrantType& grant, int data_elements)
{
    bits.field(3, version);
    if (version == 2) {
        bits.field(2, grant.shape.pilots);
    }
    bits.field(16, grant.frame);
    bits.field(16, grant.epoch);
    bits.field(2, grant.layers, 1);
    bits.field(3, grant.reception);
    bits.field(1, grant.diagonal);
    const unsigned first_antennas = (1U << grant.layers) - 1;
    if (bits.flag(grant.antennas != first_antennas)) {
        bits.field(8, grant.antennas);
    } else {
        bits.imply(grant.antennas, first_antennas);
    }
    if (bits.flag(grant.cell != 0)) {
        bits.field(3, grant.cell);
    }
    if (bits.flag(grant.requests != 0)) {
        bits.field(6, grant.requests);
    }
    bits.count(4, grant.allocations);
    const Allocation* previous = nullptr;
    for (auto& allocation : grant.allocations) {
        bits.field(8, allocation.process);
        bits.field(4, allocation.sequence);
        bits.field(16, allocation.payload_bytes);
        int modulation =
            allocation.bits_per_symbol == 10 ? kFieldOf1024Qam : allocation.bits_per_symbol;
        bits.field(3, modulation, 1);
        bits.imply(allocation.bits_per_symbol, modulation == kFieldOf1024Qam ? 10 : modulation);
        bits.field(4, allocation.layers);
        bits.field(1, allocation.bundled);
        if (bits.flag(allocation.buffer_start != 0)) {
            bits.field(16, allocation.buffer_start);
        }
        if (bits.flag(allocation.elements.count != data_elements)) {
            transfer_range(bits, allocation, previous, data_elements);
        }
        previous = &allocation;
        if (bits.flag(allocation.power_steps != 0)) {
            bits.field(7, allocation.power_steps, kMinPowerSteps);
        }
        if (bits.flag(allocation.user != 0 || allocation.code != Code{})) {
            bits.field(4, allocation.user);
            bits.field(4, allocation.code);
        }
    }
}

} // namespace

std::vector<uint8_t> pack_header(const Grant& grant, int data_elements)
{
    BitWriter writer;
    writer.bytes.reserve(128);
    int version = version_of(grant.shape);
    transfer(writer, version, grant, data_elements);
    return writer.bytes;
}

HeaderCosts header_costs()
{
    constexpr int elements = 2;
    Grant grant;
    grant.layers = 1;
    grant.antennas = 1;
    int length = 0;
    const auto growth = [&] {
        BitWriter writer;
        int version = version_of(grant.shape);
        transfer(writer, version, grant, elements);
        return writer.length() - std::exchange(length, writer.length());
    };
    HeaderCosts costs{};
    costs.frame = growth();
    grant.shape.header_class = 1;
    costs.lean = growth();
    grant.antennas = 2;
    grant.requests = kBestOrder;
    costs.options = growth();
    grant.allocations.emplace_back().elements = {0, elements};
    costs.block = growth();
    grant.allocations[0].user = 1;
    costs.user = growth();
    grant.allocations[0].buffer_start = 1;
    costs.start = growth();
    grant.allocations[0].elements = {0, 1};
    grant.allocations.emplace_back().elements = {1, 1};
    costs.split = growth() - costs.block;
    return costs;
}

std::optional<Grant> unpack_header(std::span<const uint8_t> bytes, int header_class)
{
    BitReader reader(bytes);
    int version = 0;
    Grant grant;
    grant.shape.header_class = header_class;
    transfer(reader, version, grant, 0);
    if (version != version_of(grant.shape) || reader.ran_out()) {
        return std::nullopt;
    }
    return grant;
}

} // namespace gr::mimo_harq
