// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/thread/thread.h>

#include <memory>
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

    /// Waits for a record. Stopping the flowgraph interrupts the wait.
    std::shared_ptr<Record> acquire()
    {
        thread::scoped_lock lock(shelf_->mutex);
        shelf_->returned.wait(lock, [&] { return !shelf_->records.empty(); });
        Record* record = shelf_->records.back().release();
        shelf_->records.pop_back();
        lock.unlock();
        return {record, [shelf = shelf_](Record* returning) {
                    const thread::scoped_lock guard(shelf->mutex);
                    shelf->records.emplace_back(returning);
                    shelf->returned.notify_one();
                }};
    }

private:
    struct Shelf {
        thread::mutex mutex;
        thread::condition_variable returned;
        std::vector<std::unique_ptr<Record>> records;
    };

    std::shared_ptr<Shelf> shelf_ = std::make_shared<Shelf>();
};

} // namespace gr::mimo_harq
