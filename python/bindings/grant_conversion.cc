// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "support/require.h"

#include <cmath>

namespace gr::mimo_harq {

namespace {

/// An attribute's name, interned once: making it anew would cost more than the look-up.
class Attribute {
public:
    explicit Attribute(const char* name) : name_(PyUnicode_InternFromString(name)) {}

    template <class Value = py::object>
    Value of(const py::handle& source) const
    {
        return py::getattr(source, name_).cast<Value>();
    }

private:
    py::handle name_;
};

unsigned bit_set(const py::tuple& indices, const char* name, int limit)
{
    unsigned set = 0;
    for (const py::handle item : indices) {
        const int index = item.cast<int>();
        require_range(name, index, 0, limit - 1);
        set |= 1U << index;
    }
    return set;
}

void read_block(const py::handle& block, Allocation& allocation)
{
    static const Attribute payload("payload"), user("user"), process("process"),
        sequence("sequence"), code("code");
    const auto bytes = payload.of<py::bytes>(block);
    allocation.payload.assign(bytes_of(bytes).begin(), bytes_of(bytes).end());
    allocation.payload_bytes = static_cast<int>(allocation.payload.size());
    allocation.user = user.of<int>(block);
    allocation.process = process.of<int>(block);
    allocation.sequence = sequence.of<int>(block);
    allocation.code = static_cast<Code>(code.of<uint8_t>(block));
}

Allocation to_allocation(const py::handle& source)
{
    static const Attribute block("block"), power("power_db"), bits("bits_per_symbol"),
        start("buffer_start"), layers("layers"), first("first_element"), elements("elements"),
        bundled("bundled");
    const auto power_db = power.of<double>(source);
    require(std::abs(power_db) < 1000, "an allocation's power_db must be -25 to 6.75");

    Allocation allocation;
    read_block(block.of(source), allocation);
    allocation.bits_per_symbol = bits.of<int>(source);
    allocation.buffer_start = start.of<int>(source);
    allocation.power_steps = static_cast<int>(std::lround(power_db * kPowerStepsPerDb));
    allocation.layers = bit_set(layers.of(source), "a layer", kMaxLayers);
    allocation.elements = {first.of<int>(source), elements.of<int>(source)};
    allocation.bundled = bundled.of<bool>(source);
    return allocation;
}

} // namespace

FrameShape to_shape(int number)
{
    require_range("a grant's shape", number, 0, 4 * kHeaderClasses + 3);
    return number == 0 ? FrameShape{} : FrameShape{number / 4, static_cast<Pilots>(number % 4)};
}

Grant to_grant(const py::handle& source)
{
    static const Attribute frame("frame"), epoch("epoch"), reception("reception"),
        requests("requests"), diagonal("diagonal"), cell("cell"), layers("layers"),
        antennas("antennas"), precoder("precoder"), allocations("allocations"), shape("shape");
    Grant grant;
    grant.frame = static_cast<uint16_t>(frame.of<uint64_t>(source));
    grant.epoch = epoch.of<uint16_t>(source);
    grant.reception = static_cast<Reception>(reception.of<uint8_t>(source));
    grant.requests = requests.of<unsigned>(source);
    grant.diagonal = diagonal.of<bool>(source);
    grant.cell = cell.of<int>(source);
    grant.shape = to_shape(shape.of<int>(source));
    grant.layers = layers.of<int>(source);
    require_range("the number of layers", grant.layers, 1, kMaxLayers);
    grant.antennas = bit_set(antennas.of(source), "an antenna", kMaxAntennas);
    if (const py::object weights = precoder.of(source); !weights.is_none()) {
        const auto array = weights.cast<Array<Sample>>();
        grant.precoder.assign(array.data(), array.data() + array.size());
    } else if (grant.antennas == 0) {
        grant.antennas = (1U << grant.layers) - 1;
    }
    const py::list list = allocations.of(source);
    grant.allocations.reserve(list.size());
    for (const py::handle allocation : list) {
        grant.allocations.push_back(to_allocation(allocation));
    }
    return grant;
}

} // namespace gr::mimo_harq
