// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <vector>

namespace gr::mimo_harq {

/// The threads that a stage may spread a frame's work over, the caller's among them.
class Workers {
public:
    /// A receiver's demodulator and detector, as blocks, each bring a thread to one pool.
    enum class Use : bool { Alone, Shared };

    /// With 1, nothing leaves the calling thread. 0 is every core that the process may use.
    Workers(int threads, Use use);

    /// While it lasts, in_parallel() on this thread uses the workers.
    class Scope {
    public:
        explicit Scope(Workers& workers);
        Scope(const Scope&) = delete;
        Scope& operator=(const Scope&) = delete;
        ~Scope();

    private:
        Workers* outer_;
    };

    /// For a stage that would otherwise wait for another: it takes that one's tasks until a Scope
    /// ends. False if none is open.
    bool help();

    using Task = std::function<void(int task, int slot)>;
    int slots() const { return slots_; }
    /// Whether another thread is there to take a task.
    bool has_hands() const;
    void run(int first, int end, const Task& task);

private:
    class Pool;
    int slots_;
    std::shared_ptr<Pool> pool_;
};

/// How many tasks may run at once here.
int task_slots();

/// Calls task(i, slot) for each i below `count`. No two that run at once have the same slot, so
/// that can choose their scratch memory. A result must not depend on the slot or on the order.
void in_parallel(int count, const Workers::Task& task);

/// Calls work(first, end) in parallel, for pieces of `size` that cover the range below `count`.
template <class Work>
void in_pieces(int count, int size, Work work)
{
    in_parallel((count + size - 1) / size, [&](int index, int /*slot*/) {
        work(index * size, std::min((index + 1) * size, count));
    });
}

/// The seconds that each task took, for each call of in_parallel() that had several.
using TaskTimes = std::vector<std::vector<double>>;
/// From now on, tasks that run in turn on this thread are timed into `times`, unless it is null.
void time_tasks(TaskTimes* times);

} // namespace gr::mimo_harq
