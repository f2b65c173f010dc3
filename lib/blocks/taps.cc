// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/taps.h"

#include <bit>

namespace gr::mimo_harq {
namespace {

using Fields = std::initializer_list<std::pair<const char*, pmt::pmt_t>>;

pmt::pmt_t with(pmt::pmt_t dict, Fields fields)
{
    for (const auto& [key, value] : fields) {
        dict = pmt::dict_add(dict, pmt::mp(key), value);
    }
    return dict;
}

pmt::pmt_t figures_of(const Detection& detection, const pmt::pmt_t& about_frame)
{
    std::vector<uint8_t> processes;
    std::vector<uint8_t> acks;
    std::size_t bytes = 0;
    for (const Outcome& outcome : detection.outcomes) {
        processes.push_back(outcome.process);
        acks.push_back(outcome.ack ? 1 : 0);
        bytes += outcome.payload.size();
    }
    for (const LateBlock& block : detection.late_blocks) {
        bytes += block.payload.size();
    }
    const std::vector<float>& levels_db = detection.interference.level_db;
    const std::vector<float>& sinr_db = detection.post_sinr_db;
    return with(about_frame, {{"snr_db", pmt::from_double(detection.snr_db)},
                              {"cfo_subcarriers", pmt::from_double(detection.cfo_subcarriers)},
                              {"sfo_ppm", pmt::from_double(detection.sfo_ppm)},
                              {"sinr_db", pmt::init_f32vector(sinr_db.size(), sinr_db)},
                              {"processes", pmt::init_u8vector(processes.size(), processes)},
                              {"acks", pmt::init_u8vector(acks.size(), acks)},
                              {"interference_db", pmt::init_f32vector(levels_db.size(), levels_db)},
                              {"hit_symbols", pmt::from_long(detection.interference.hit_symbols)},
                              {"decoded_bytes", pmt::from_long(static_cast<long>(bytes))}});
}

} // namespace

TapPorts::TapPorts(basic_block& block)
    : channel_(block, "channel"), soft_bits_(block, "soft_bits"), figures_(block, "figures")
{
    for (int layer = 0; layer < kMaxLayers; ++layer) {
        symbols_.emplace_back(block, "symbols" + std::to_string(layer));
    }
}

Taps TapPorts::wanted()
{
    return {std::ranges::any_of(symbols_, &Outlet::is_connected), soft_bits_.is_connected()};
}

void TapPorts::publish(const Detection& detection)
{
    const Taps taps = wanted();
    const bool heeded =
        taps.symbols || taps.soft_bits || channel_.is_connected() || figures_.is_connected();
    if (!detection.heard || !heeded) {
        return;
    }
    const pmt::pmt_t about_frame =
        with(pmt::make_dict(), {{"frame", pmt::from_long(detection.frame)}});
    for (const Outcome& outcome : detection.outcomes) {
        publish_outcome(outcome, about_frame);
    }
    if (const Sounding& sounding = detection.sounding; channel_.is_connected()) {
        const pmt::pmt_t shape =
            pmt::make_tuple(pmt::from_long(sounding.bands), pmt::from_long(sounding.rx_antennas),
                            pmt::from_long(sounding.tx_antennas));
        channel_.publish(pmt::cons(with(about_frame, {{"shape", shape}}),
                                   pmt::init_c32vector(sounding.gains.size(), sounding.gains)));
    }
    if (figures_.is_connected()) {
        figures_.publish(figures_of(detection, about_frame));
    }
}

void TapPorts::publish_outcome(const Outcome& outcome, const pmt::pmt_t& about_frame)
{
    const pmt::pmt_t about = with(about_frame, {{"process", pmt::from_long(outcome.process)},
                                                {"ack", pmt::from_bool(outcome.ack)}});
    if (!outcome.soft_bits.empty()) {
        soft_bits_.publish(
            pmt::cons(about, pmt::init_f32vector(outcome.soft_bits.size(), outcome.soft_bits)));
    }
    const std::size_t layers = std::popcount(outcome.layers);
    std::vector<Sample> own(outcome.symbols.size() / layers);
    std::size_t rank = 0;
    for (LayerSet rest = own.empty() ? 0 : outcome.layers; rest != 0; rest &= rest - 1, ++rank) {
        for (std::size_t i = 0; i < own.size(); ++i) {
            own[i] = outcome.symbols[i * layers + rank];
        }
        const int layer = std::countr_zero(rest);
        symbols_[layer].publish(pmt::cons(with(about, {{"layer", pmt::from_long(layer)}}),
                                          pmt::init_c32vector(own.size(), own)));
    }
}

} // namespace gr::mimo_harq
