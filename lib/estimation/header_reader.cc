// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/header_reader.h"

#include "control/header_fields.h"
#include "estimation/comb_smoother.h"
#include "support/vector_math.h"

#include <numbers>
#include <stdexcept>

namespace gr::mimo_harq {

HeaderReader::HeaderReader(const ResourceMap& map)
    : map_(map),
      codec_(map.format()),
      pilots_(map.format().rx_antennas * map.format().tx_antennas, map.preamble_comb(0).count),
      channel_(pilots_.rows(), map.columns())
{
    combined_.resize(map.format().header_elements);
}

bool HeaderReader::read(const ResourceGrid& grid, ReceivedFrame& frame)
{
    const float snr = sound(grid);
    const int transmitters = map_.format().tx_antennas;
    int index = 0;
    for (const HeaderCell& cell : map_.header()) {
        Sample value;
        float sinr = 0;
        for (int antenna = 0; antenna < grid.antennas(); ++antenna) {
            const Sample h = channel_[antenna * transmitters + cell.antenna][cell.column];
            value += std::conj(h) * grid.row(antenna, cell.symbol)[cell.column];
            sinr += std::norm(h);
        }
        combined_.value().set(index, value / std::numbers::sqrt2_v<float>);
        combined_.sinr()[index++] = sinr / 2;
    }
    const auto bytes = codec_.decode(combined_.view());
    auto grant = bytes ? unpack_header(*bytes) : std::nullopt;
    if (!grant) {
        return false;
    }
    try {
        complete(*grant, transmitters, map_.data_elements(grant->layers));
    } catch (const std::invalid_argument&) {
        return false;
    }
    frame.grant = std::move(*grant);
    take_sounding(map_, channel_, 1 / std::numbers::sqrt2_v<float>, frame.sounding);
    frame.snr_db = 10 * std::log10(snr);
    return true;
}

float HeaderReader::sound(const ResourceGrid& grid)
{
    const int transmitters = map_.format().tx_antennas;
    float power = 0;
    for (int link = 0; link < pilots_.rows(); ++link) {
        const Comb comb = map_.preamble_comb(link % transmitters);
        strip_pilots(grid.row(link / transmitters, 0), map_.pilot_values(0), comb, pilots_[link]);
        power +=
            energy(pilots_[link], comb.count) / static_cast<float>(comb.count * pilots_.rows());
    }
    const float pilot_snr = std::max(power - 1, 1e-3F);
    const Comb shortest = map_.preamble_comb(transmitters - 1);
    const int spread = choose_spread(pilots_, shortest.count, shortest.spacing, pilot_snr);
    for (int tx = 0; tx < transmitters; ++tx) {
        smooth_combs(pilots_, {tx, transmitters}, map_.preamble_comb(tx), spread, pilot_snr,
                     channel_);
    }
    return pilot_snr / 2;
}

} // namespace gr::mimo_harq
