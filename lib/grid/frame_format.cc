// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/observation.h"
#include "support/require.h"

#include <gnuradio/mimo_harq/frame_format.h>

#include <array>

namespace gr::mimo_harq {

void FrameFormat::validate() const
{
    require_range("the number of transmit antennas", tx_antennas, 1, kMaxAntennas);
    require_range("the number of receive antennas", rx_antennas, 1, kMaxAntennas);
    require_range("rx_selection", selected_antennas, 0, rx_antennas);
    constexpr std::array sizes = {128, 256, 512, 1024, 1536, 2048};
    require(std::ranges::count(sizes, fft_size) == 1,
            "fft_size must be 128, 256, 512, 1024, 1536 or 2048");
    require_range("cyclic_prefix", cyclic_prefix, fft_size / 32, fft_size / 4);
    require_range("symbols", symbols, 7, 100);
    require_range("pilot_spacing", pilot_spacing, kMaxLayers + 1, 12);
    require_range("pilot_symbols", pilot_symbols, 2, (symbols - 1) / 2);
    require_range("header_elements", header_elements, 144,
                  static_cast<long>(symbols - pilot_symbols - 2) * subcarriers());
    require(header_elements % 6 == 0, "header_elements must be a multiple of 6");
    require_range("link_id", link_id, 0, 63);
    require_range("guard", guard_samples, 0, 2L * fft_size);
    require(amplitude > 0 && amplitude <= 1, "amplitude must be above 0 and at most 1");
}

int FrameFormat::subcarriers() const
{
    if (fft_size < 512) {
        return fft_size == 128 ? 72 : 180;
    }
    return fft_size / 512 * 300;
}

int FrameFormat::frame_samples() const
{
    const int step = fft_size / 2;
    return (symbols * symbol_samples() + guard_samples + step - 1) / step * step;
}

} // namespace gr::mimo_harq
