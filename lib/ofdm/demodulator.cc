// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/demodulator.h"

namespace gr::mimo_harq {
namespace {

/// How long the frame clock is trusted through a fade.
constexpr int kCoastingFrames = 32;

} // namespace

Demodulator::Demodulator(const FrameFormat& format, const ReaderOptions& options)
    : map_(format),
      samples_(format.rx_antennas, 3 * format.fft_size, 3 * format.frame_samples()),
      search_(format),
      aligner_(map_),
      reader_(map_, options),
      searched_to_(-format.fft_size)
{
}

int Demodulator::push(std::span<const Sample* const> streams, int count)
{
    // A candidate lies within the last stretch searched, and alignment may move it back.
    const int behind = (candidate_ || aligned_ ? search_.stretch() : 0) + format().fft_size;
    samples_.release_before(searched_to_ - behind);
    // No more than the next step needs, so that little is left over when a frame ends.
    const int64_t wanted = std::max<int64_t>(wanted_end_ - samples_.end(), format().fft_size);
    return samples_.push(streams, static_cast<int>(std::min<int64_t>(count, wanted)));
}

void Demodulator::skip_gap()
{
    aligned_.reset();
    candidate_.reset();
    searched_to_ = std::max(searched_to_, samples_.end());
    while (slot_.start < searched_to_) {
        slot_.start += format().frame_samples();
        slot_tried_ = false;
    }
}

bool Demodulator::next(ReceivedFrame& frame)
{
    const int frame_samples = format().frame_samples();
    frame.failure.clear();
    while (true) {
        if (aligned_) {
            if (!has(aligned_->start + int64_t{format().symbols} * format().symbol_samples())) {
                return false;
            }
            if (read(frame) || !frame.failure.empty()) {
                return true;
            }
        } else if (candidate_) {
            if (!has(*candidate_ + aligner_.reach())) {
                return false;
            }
            aligned_ = aligner_.acquire(samples_, *candidate_);
            candidate_.reset();
        } else if (slot_is_due()) {
            if (!has(slot_.start + aligner_.reach())) {
                return false;
            }
            aligned_ = aligner_.track(samples_, slot_);
            slot_tried_ = true;
            --slots_to_try_;
        } else if (searched_to_ >= slot_.start + frame_samples / 2) {
            slot_.start += frame_samples;
            slot_tried_ = false;
            frame.heard = false;
            return true;
        } else if (has(searched_to_ + search_.reach())) {
            candidate_ = search_.scan(samples_, searched_to_);
            searched_to_ += search_.stretch();
        } else {
            return false;
        }
    }
}

bool Demodulator::slot_is_due() const
{
    return slots_to_try_ > 0 && !slot_tried_ &&
           searched_to_ + search_.stretch() > slot_.start - format().fft_size / 2;
}

bool Demodulator::read(ReceivedFrame& frame)
{
    const Alignment alignment = aligned_.value_or(Alignment{});
    aligned_.reset();
    frame.heard = reader_.read(samples_, alignment, frame);
    if (frame.heard) {
        slot_ = alignment;
        slot_.start += format().frame_samples();
        slot_tried_ = false;
        slots_to_try_ = kCoastingFrames;
        searched_to_ = slot_.start - format().fft_size / 2;
    }
    return frame.heard;
}

} // namespace gr::mimo_harq
