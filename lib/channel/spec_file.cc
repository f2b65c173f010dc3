// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/spec_file.h"

#include <algorithm>

namespace gr::mimo_harq {
namespace {

template <class Spec, class Visitor>
void for_each_field(Spec& spec, ChannelSpec::Matrices& interference, Visitor visit)
{
    const auto each = [&](auto&... fields) { (visit(fields), ...); };
    each(spec.tx_antennas, spec.rx_antennas, spec.sample_rate, spec.path_delays_s, spec.rx_mixing,
         spec.tx_mixing, spec.doppler_hz, spec.block_fading, spec.snapshots, spec.snapshot_samples,
         spec.seed, spec.direct_gains, spec.direct_doppler_share, interference, spec.linewidth_hz,
         spec.gain_step, spec.gain_step_samples, spec.image, spec.mirrored);
}

} // namespace

Bytes pack_channel_spec(const ChannelSpec& spec)
{
    Bytes out;
    auto interference = spec.interference ? *spec.interference : ChannelSpec::Matrices{};
    for_each_field(spec, interference, [&](const auto& field) {
        if constexpr (requires { field.size(); }) {
            append_field(out, 4, field.size());
            append(out,
                   {reinterpret_cast<const uint8_t*>(field.data()), std::span(field).size_bytes()});
        } else {
            append(out, {reinterpret_cast<const uint8_t*>(&field), sizeof field});
        }
    });
    return out;
}

ChannelSpec unpack_channel_spec(ByteSpan bytes)
{
    ByteReader in(bytes);
    ChannelSpec spec;
    ChannelSpec::Matrices interference;
    for_each_field(spec, interference, [&](auto& field) {
        if constexpr (requires { field.size(); }) {
            const std::size_t count = in.field(4);
            const ByteSpan own = in.bytes(count * sizeof field[0]);
            field.resize(count);
            std::ranges::copy(own, reinterpret_cast<uint8_t*>(field.data()));
        } else {
            std::ranges::copy(in.bytes(sizeof field), reinterpret_cast<uint8_t*>(&field));
        }
    });
    if (!interference.empty()) {
        spec.interference = std::make_shared<const ChannelSpec::Matrices>(std::move(interference));
    }
    return spec;
}

} // namespace gr::mimo_harq
