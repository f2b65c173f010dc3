// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/detection_task.h"

#include <numbers>

namespace gr::mimo_harq {

std::vector<Dimension> dimensions_of(const DetectionTask& task)
{
    constexpr float root_half = 1 / std::numbers::sqrt2_v<float>;
    std::vector<Dimension> dimensions;
    for (int layer = 0; layer < task.filter.layers(); ++layer) {
        const int bits_per_symbol = task.bits_per_symbol[layer];
        if ((task.active >> layer & 1U) == 0) {
            continue;
        }
        if (bits_per_symbol == 1) {
            dimensions.push_back({layer, {root_half, root_half}, 1, 0, {1, -1}});
            continue;
        }
        Dimension axis{layer, {1, 0}, bits_per_symbol / 2, 0, {}};
        for (int label = 0; label < axis.labels(); ++label) {
            axis.levels[label] = axis_level(bits_per_symbol, label);
        }
        dimensions.push_back(axis);
        axis.direction = {0, 1};
        axis.first_plane = 1;
        dimensions.push_back(axis);
    }
    return dimensions;
}

} // namespace gr::mimo_harq
