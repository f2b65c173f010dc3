// SPDX-License-Identifier: GPL-3.0-or-later
#include "air.h"

#include "models.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <system_error>

namespace gr::mimo_harq::virtual_radio {
namespace {

constexpr int kCellSamples = 256;
constexpr int64_t kCells = 2 * Air::kReach / kCellSamples;

/// Calls visit(cell number, offset in the cell, samples done, length) over a range.
template <class Visitor>
void for_each_cell(int64_t position, int count, Visitor visit)
{
    for (int done = 0; done < count;) {
        const auto offset = static_cast<int>((position + done) % kCellSamples);
        const int length = std::min(count - done, kCellSamples - offset);
        visit((position + done) / kCellSamples, offset, done, length);
        done += length;
    }
}

} // namespace

/// All zeros is a valid, silent state.
struct Air::Shared {
    struct Cell {
        std::atomic<int64_t> number; ///< which stretch of time the samples belong to
        std::array<Sample, kCellSamples> samples;
    };

    std::atomic<int> antennas;
    std::atomic<double> frequency_hz;
    std::atomic<double> rate;
    std::array<std::array<Cell, kCells>, kChannels> cells;
};

Air::Air(const std::string& name)
    : path_("/mimo-harq-air-2-" + std::to_string(getuid()) + "-" + name),
      file_(shm_open(path_.c_str(), O_RDWR | O_CREAT, 0600))
{
    // Allocating now turns a full /dev/shm into an error rather than a bus error later.
    int failure =
        file_ < 0 || flock(file_, LOCK_SH) != 0 ? errno : posix_fallocate(file_, 0, sizeof(Shared));
    if (failure == 0) {
        void* memory = mmap(nullptr, sizeof(Shared), PROT_READ | PROT_WRITE,
                            MAP_SHARED | MAP_POPULATE, file_, 0);
        failure = memory == MAP_FAILED ? errno : 0;
        shared_ = static_cast<Shared*>(memory);
    }
    if (failure != 0) {
        close(file_);
        throw std::system_error(failure, std::generic_category(),
                                "the virtual radio cannot share /dev/shm" + path_);
    }
}

Air::~Air()
{
    munmap(shared_, sizeof(Shared));
    if (flock(file_, LOCK_EX | LOCK_NB) == 0) {
        shm_unlink(path_.c_str());
    }
    close(file_);
}

void Air::set_carrier(Carrier carrier)
{
    shared_->antennas = carrier.antennas;
    shared_->frequency_hz = carrier.frequency_hz;
    shared_->rate = carrier.rate;
}

Air::Carrier Air::carrier() const
{
    return {std::clamp(shared_->antennas.load(), 0, kChannels), shared_->frequency_hz,
            shared_->rate};
}

void Air::write(int antenna, int64_t position, const Sample* samples, int count)
{
    for_each_cell(position, count, [&](int64_t number, int offset, int done, int length) {
        Shared::Cell& cell = shared_->cells.at(antenna)[number % kCells];
        if (cell.number != number && length < kCellSamples) {
            cell.samples.fill({});
        }
        std::copy_n(samples + done, length, &cell.samples[offset]);
        cell.number.store(number, std::memory_order_release);
    });
}

bool Air::is_silent(int antenna, int64_t position, int count) const
{
    bool silent = true;
    for_each_cell(position, count, [&](int64_t number, int, int, int) {
        silent = silent && shared_->cells.at(antenna)[number % kCells].number != number;
    });
    return silent;
}

void Air::read(int antenna, int64_t position, Sample* samples, int count) const
{
    for_each_cell(position, count, [&](int64_t number, int offset, int done, int length) {
        const Shared::Cell& cell = shared_->cells.at(antenna)[number % kCells];
        if (cell.number == number) {
            std::copy_n(&cell.samples[offset], length, samples + done);
        } else {
            std::fill_n(samples + done, length, Sample{});
        }
    });
}

} // namespace gr::mimo_harq::virtual_radio
