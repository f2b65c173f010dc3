// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <boost/thread/thread_only.hpp>

#include <chrono>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::mimo_harq {

/// A fixed number of records that come back when their last holder lets go. It gives message
/// ports the back-pressure that they lack, and spares an allocation per frame.
template <class Record>
class RecordPool {
public:
    explicit RecordPool(int size)
    {
        for (int i = 0; i < size; ++i) {
            shelf_->records.push_back(std::make_unique<Record>());
        }
    }

    /// Waits for a record, but makes a spare one once the flowgraph is being stopped: an interrupt
    /// thrown out of work() leaves its buffers marked as in use, which stalls them after unlock().
    ///
    /// Meanwhile it calls `help`, for as long as that finds something to do.
    std::shared_ptr<Record> acquire(const std::function<bool()>& help = {})
    {
        while (help && is_empty() && help()) {
            // The record is returned a moment after its work ends: too soon to be worth a sleep.
            const auto deadline = std::chrono::steady_clock::now() + kReturnTime;
            while (is_empty() && std::chrono::steady_clock::now() < deadline) {
                std::this_thread::yield();
            }
        }
        std::unique_lock lock(shelf_->mutex);
        while (shelf_->records.empty()) {
            if (boost::this_thread::interruption_requested()) {
                return std::make_shared<Record>();
            }
            shelf_->returned.wait_for(lock, kStopCheck);
        }
        Record* record = shelf_->records.back().release();
        shelf_->records.pop_back();
        lock.unlock();
        return {record, [shelf = shelf_](Record* returning) {
                    const std::scoped_lock guard(shelf->mutex);
                    shelf->records.emplace_back(returning);
                    shelf->returned.notify_one();
                }};
    }

private:
    static constexpr std::chrono::milliseconds kStopCheck{20};
    static constexpr std::chrono::microseconds kReturnTime{50};

    bool is_empty() const
    {
        const std::scoped_lock lock(shelf_->mutex);
        return shelf_->records.empty();
    }

    struct Shelf {
        std::mutex mutex;
        std::condition_variable returned;
        std::vector<std::unique_ptr<Record>> records;
    };

    std::shared_ptr<Shelf> shelf_ = std::make_shared<Shelf>();
};

} // namespace gr::mimo_harq
