// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/workers.h"

#include "support/hand_over.h"
#include "support/require.h"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <sched.h>

#include <atomic>
#include <chrono>
#include <map>
#include <mutex>
#include <utility>

namespace gr::mimo_harq {
namespace {

thread_local Workers* present = nullptr;
thread_local TaskTimes* task_times = nullptr;

int slots_for(int threads)
{
    require_range("threads", threads, 0, 1024);
    // The simulator forks, so one thread must not start the library.
    if (threads == 1) {
        return 1;
    }
    const int cores = tbb::info::default_concurrency();
    return threads == 0 ? cores : std::min(threads, cores);
}

} // namespace

class Workers::Pool {
public:
    Pool(int slots, int callers)
        : arena(slots, callers), slot_marks(slots), has_workers_(slots > callers)
    {
    }

    /// The one for all blocks that ask for so many threads.
    static std::shared_ptr<Pool> shared(int slots)
    {
        static std::mutex mutex;
        static std::map<int, std::weak_ptr<Pool>> pools;
        const std::scoped_lock lock(mutex);
        auto pool = pools[slots].lock();
        if (!pool) {
            pools[slots] = pool = std::make_shared<Pool>(slots, 2);
        }
        return pool;
    }

    bool has_hands() const { return has_workers_ || has_helpers_.load(std::memory_order_relaxed); }

    void open()
    {
        const std::scoped_lock lock(mutex_);
        ++scopes_;
    }

    void close()
    {
        const std::scoped_lock lock(mutex_);
        --scopes_;
        has_helpers_ = false;
        helpers_.clear();
    }

    bool help()
    {
        // A thread that waits for a group runs the arena's tasks. This group's only task is never
        // run, so the wait lasts until close() drops it.
        tbb::task_group group;
        {
            const std::scoped_lock lock(mutex_);
            if (scopes_ == 0) {
                return false;
            }
            helpers_.push_back(group.defer([] {}));
            has_helpers_ = true;
        }
        arena.execute([&] { group.wait(); });
        const std::scoped_lock until_closed(mutex_);
        return true;
    }

    tbb::task_arena arena;
    /// Only their addresses matter: to ThreadSanitizer, the tasks of one slot follow each other.
    std::vector<char> slot_marks;

private:
    bool has_workers_;
    std::atomic<bool> has_helpers_ = false;
    std::mutex mutex_;
    int scopes_ = 0;
    std::vector<tbb::task_handle> helpers_;
};

Workers::Workers(int threads, Use use) : slots_(slots_for(threads))
{
    if (slots_ > 1) {
        pool_ = use == Use::Shared ? Pool::shared(slots_) : std::make_shared<Pool>(slots_, 1);
    }
}

Workers::Scope::Scope(Workers& workers) : outer_(std::exchange(present, &workers))
{
    if (workers.pool_) {
        workers.pool_->open();
    }
}

Workers::Scope::~Scope()
{
    if (const auto& pool = std::exchange(present, outer_)->pool_) {
        pool->close();
    }
}

bool Workers::help()
{
    // A stage that is held to one core would only take that from the other.
    cpu_set_t cores;
    return pool_ && sched_getaffinity(0, sizeof cores, &cores) == 0 && CPU_COUNT(&cores) > 1 &&
           pool_->help();
}

bool Workers::has_hands() const { return pool_ && pool_->has_hands(); }

void Workers::run(int first, int end, const Task& task)
{
    announce_hand_over(this);
    pool_->arena.execute([&] {
        tbb::parallel_for(
            first, end,
            [&](int index) {
                const int slot = tbb::this_task_arena::current_thread_index();
                confirm_hand_over(this);
                confirm_hand_over(&pool_->slot_marks[slot]);
                task(index, slot);
                announce_hand_over(&pool_->slot_marks[slot]);
            },
            tbb::simple_partitioner());
    });
    for (char& mark : pool_->slot_marks) {
        confirm_hand_over(&mark);
    }
}

int task_slots() { return present != nullptr ? present->slots() : 1; }

void in_parallel(int count, const Workers::Task& task)
{
    using Clock = std::chrono::steady_clock;
    std::vector<double>* times =
        task_times != nullptr && count > 1 ? &task_times->emplace_back() : nullptr;
    auto ended = times != nullptr ? Clock::now() : Clock::time_point();
    for (int index = 0; index < count; ++index) {
        // A helper may come at any time.
        if (index + 1 < count && present != nullptr && present->has_hands()) {
            present->run(index, count, task);
            return;
        }
        task(index, 0);
        if (times != nullptr) {
            const auto started = std::exchange(ended, Clock::now());
            times->push_back(std::chrono::duration<double>(ended - started).count());
        }
    }
}

void time_tasks(TaskTimes* times) { task_times = times; }

} // namespace gr::mimo_harq
