// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/demodulator.h"

namespace gr::mimo_harq {
namespace {

/// How long the frame clock is trusted through a fade.
constexpr int kCoastingFrames = 32;
/// Under interference it outlasts an idle transmitter's pauses, since a lone frame is hard to find.
constexpr int kInterferedCoastingFrames = 256;
/// For so many, a frame is read where it is expected even if a burst has hidden its preamble.
constexpr int kBlindFrames = 3;
/// Silent frames between two second searches, with and without a sign of interference.
constexpr int kEagerPause = 2;
constexpr int kIdlePause = 24;
constexpr double kTimingGain = 0.5;
constexpr double kFrequencyGain = 0.25;

} // namespace

Demodulator::Demodulator(const FrameFormat& format, const ReaderOptions& options)
    : map_(format),
      workers_(options.threads, options.use),
      samples_(format.rx_antennas, 3 * format.fft_size, 6 * format.frame_samples()),
      search_(format),
      aligner_(map_),
      reader_(map_, options, workers_.slots()),
      second_search_(map_),
      searched_to_(-format.fft_size)
{
}

int Demodulator::push(std::span<const Sample* const> streams, int count)
{
    // A candidate lies within the last stretch searched, and alignment may move it back.
    const int behind =
        (candidate_ || !guesses_.empty() ? search_.stretch() : 0) + format().fft_size;
    int64_t needed = searched_to_ - behind;
    if (until_look_back_ <= kEagerPause + 2) {
        needed = std::min(needed, std::max(searched_to_ - second_search_.reach(), unheard_since_));
    }
    samples_.release_before(needed);
    // No more than the next step needs, so that little is left over when a frame ends.
    const int64_t wanted = std::max<int64_t>(wanted_end_ - samples_.end(), format().fft_size);
    // While it only searches, the other threads are left asleep.
    std::optional<Workers::Scope> scope;
    if (slots_to_try_ > kCoastingFrames - kBlindFrames) {
        scope.emplace(workers_);
    }
    return samples_.push(streams, static_cast<int>(std::min<int64_t>(count, wanted)));
}

void Demodulator::skip_gap()
{
    guesses_.clear();
    candidate_.reset();
    unheard_since_ = searched_to_ = std::max(searched_to_, samples_.end());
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
        if (!guesses_.empty()) {
            if (!has(guesses_.back().alignment.start +
                     int64_t{format().symbols} * format().symbol_samples())) {
                return false;
            }
            if (read(frame) || !frame.failure.empty()) {
                return true;
            }
        } else if (candidate_) {
            const auto candidate = *candidate_;
            if (!has(candidate + aligner_.reach())) {
                return false;
            }
            if (const auto found = aligner_.acquire(samples_, candidate)) {
                guesses_.push_back({*found, false});
            }
            candidate_.reset();
        } else if (slot_is_due()) {
            if (!has(slot_.start + aligner_.reach())) {
                return false;
            }
            try_slot();
        } else if (searched_to_ >= slot_.start + frame_samples / 2) {
            slot_.start += frame_samples;
            slot_tried_ = false;
            frame.heard = false;
            look_back();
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

void Demodulator::try_slot()
{
    const Workers::Scope scope(workers_);
    const bool interfered = reader_.is_interfered();
    if (interfered || slots_to_try_ > kCoastingFrames - kBlindFrames) {
        guesses_.push_back({slot_, true});
    }
    if (const auto found = interfered ? std::nullopt : aligner_.track(samples_, slot_)) {
        // The same place would only fail again.
        const bool same = found->start == slot_.start &&
                          std::abs(found->cfo_subcarriers - slot_.cfo_subcarriers) < 0.01;
        guesses_.resize(same ? 0 : guesses_.size());
        guesses_.push_back({*found, false});
    }
    slot_tried_ = true;
    --slots_to_try_;
}

void Demodulator::look_back()
{
    if (--until_look_back_ > 0 || searched_to_ - second_search_.reach() < unheard_since_) {
        return;
    }
    // The search has read beyond where it has got to, so these samples have all come.
    for (const Alignment& found : second_search_.find(samples_, searched_to_)) {
        guesses_.insert(guesses_.begin(), {found, true});
        reader_.expect_interference();
    }
    until_look_back_ = second_search_.met_interference() ? kEagerPause : kIdlePause;
}

bool Demodulator::read(ReceivedFrame& frame)
{
    const Guess guess = guesses_.back();
    guesses_.pop_back();
    const Workers::Scope scope(workers_);
    frame.heard = reader_.read(samples_, guess.alignment, frame);
    if (!frame.heard) {
        return false;
    }
    guesses_.clear();
    slot_ = guess.alignment;
    slot_.start += format().frame_samples();
    unheard_since_ = slot_.start - format().fft_size;
    if (guess.blind || reader_.is_interfered()) {
        const auto [late, cfo] = reader_.misalignment();
        aligner_.delay(slot_, kTimingGain * std::clamp(late, -0.1 * format().fft_size,
                                                       0.1 * format().fft_size));
        slot_.cfo_subcarriers += kFrequencyGain * cfo;
    }
    slot_tried_ = false;
    slots_to_try_ = reader_.is_interfered() ? kInterferedCoastingFrames : kCoastingFrames;
    searched_to_ = slot_.start - format().fft_size / 2;
    until_look_back_ = kEagerPause;
    return true;
}

} // namespace gr::mimo_harq
