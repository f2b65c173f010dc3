// SPDX-License-Identifier: GPL-3.0-or-later
#include "grid/resource_grid.h"

#include "support/vector_math.h"

#include <cmath>

namespace gr::mimo_harq {

std::array<float, kMaxAntennas> whiten_preamble(const ResourceMap& map, ResourceGrid& grid)
{
    const int dc_column = map.dc_column();
    const auto empty_count = static_cast<float>(dc_column);
    std::array<float, kMaxAntennas> noise{};
    std::array<float, kMaxAntennas> gains{};
    float pooled = 0;
    float strongest = 0;
    for (int antenna = 0; antenna < grid.antennas(); ++antenna) {
        const Symbols row = grid.row(antenna, 0);
        float sum = 0;
        for (int column = 0; column <= 2 * dc_column; column += 2) {
            sum += column == dc_column ? 0 : std::norm(row[column]);
        }
        noise[antenna] = sum / empty_count;
        pooled += noise[antenna] / static_cast<float>(grid.antennas());
        strongest = std::max(strongest, energy(row, map.columns()) / (2 * empty_count));
    }
    for (int antenna = 0; antenna < grid.antennas(); ++antenna) {
        // The pooled figure is the more exact, unless this antenna clearly differs.
        const bool alike =
            std::abs(noise[antenna] - pooled) < 2.5F * pooled / std::sqrt(empty_count);
        gains[antenna] =
            1 / std::sqrt(std::max(alike ? pooled : noise[antenna], kNoiseFloor * strongest));
        scale(grid.row(antenna, 0), gains[antenna], map.columns(), grid.row(antenna, 0));
    }
    return gains;
}

} // namespace gr::mimo_harq
