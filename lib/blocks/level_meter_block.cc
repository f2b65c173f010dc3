// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/record_block.h"

#include <gnuradio/mimo_harq/blocks.h>
#include <gnuradio/sync_block.h>

namespace gr::mimo_harq {
namespace {

constexpr int kStretch = 256;
/// One stretch is measured in so many samples.
constexpr int kStride = 4 * kStretch;

class LevelMeter : public sync_block {
public:
    LevelMeter(int antennas, int interval)
        : sync_block("level_meter", antenna_streams(antennas), antenna_streams(0)),
          interval_(interval)
    {
        set_output_multiple(kStride);
        message_port_register_out(output_);
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& /*none*/) override
    {
        for (int first = 0; first < count; first += kStride) {
            for (const void* input : inputs) {
                highest_ =
                    std::max(highest_, variance(static_cast<const gr_complex*>(input) + first));
            }
            measured_ += kStride;
            if (measured_ >= interval_) {
                message_port_pub(output_, pmt::cons(pmt::from_uint64(nitems_read(0) + first),
                                                    pmt::from_double(highest_)));
                highest_ = 0;
                measured_ = 0;
            }
        }
        return count;
    }

private:
    static float variance(const gr_complex* samples)
    {
        gr_complex sum;
        float power = 0;
        for (int i = 0; i < kStretch; ++i) {
            sum += samples[i];
            power += std::norm(samples[i]);
        }
        return (power - std::norm(sum) / kStretch) / kStretch;
    }

    pmt::pmt_t output_ = pmt::mp("level");
    int interval_;
    int measured_ = 0;
    float highest_ = 0;
};

} // namespace

block_sptr make_level_meter(int antennas, int interval)
{
    return gnuradio::make_block_sptr<LevelMeter>(antennas, interval);
}

} // namespace gr::mimo_harq
