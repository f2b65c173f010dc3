// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/record_block.h"
#include "blocks/stream_pointers.h"
#include "channel/channel_model.h"

#include <gnuradio/mimo_harq/blocks.h>

#include <mutex>

namespace gr::mimo_harq {
namespace {

class ChannelShell : public ChannelBlock {
public:
    explicit ChannelShell(const ChannelSpec& spec)
        : ChannelBlock("channel_model", antenna_streams(spec.tx_antennas),
                       antenna_streams(spec.rx_antennas)),
          model_(spec)
    {
        set_tag_propagation_policy(TPP_DONT);
        reserve_output(*this);
    }

    void retune(const ChannelSpec& spec) override
    {
        const std::scoped_lock lock(mutex_);
        model_.retune(spec.noise_variance, spec.doppler_hz);
    }

    void forecast(int /*outputs*/, gr_vector_int& required) override
    {
        std::ranges::fill(required, starved_ ? 1 : 0);
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const std::scoped_lock lock(mutex_);
        const int offered = std::ranges::min(available);
        int taken = 0;
        int written = 0;
        do {
            taken += model_.push(InputStreams(inputs, taken), offered - taken);
            written += model_.pull(OutputStreams(outputs, written), room - written);
        } while (taken < offered && written < room);
        starved_ = written < room;
        consume_each(taken);
        return written;
    }

private:
    std::mutex mutex_;
    ChannelModel model_;
    bool starved_ = true;
};

} // namespace

std::shared_ptr<ChannelBlock> make_channel(const ChannelSpec& spec)
{
    return gnuradio::make_block_sptr<ChannelShell>(spec);
}

} // namespace gr::mimo_harq
