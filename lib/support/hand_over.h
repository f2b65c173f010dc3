// SPDX-License-Identifier: GPL-3.0-or-later
// Tells ThreadSanitizer that memory changes threads inside a library that it cannot see into.
#pragma once

#ifdef __SANITIZE_THREAD__
#include <sanitizer/tsan_interface.h>
#endif

namespace gr::mimo_harq {

#ifdef __SANITIZE_THREAD__
inline void announce_hand_over(void* memory) { __tsan_release(memory); }
inline void confirm_hand_over(void* memory) { __tsan_acquire(memory); }
#else
inline void announce_hand_over(void* /*memory*/) {}
inline void confirm_hand_over(void* /*memory*/) {}
#endif

} // namespace gr::mimo_harq
