// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Programs written against version 1 include this name.
#include <gnuradio/mimo_harq/detector.h>
