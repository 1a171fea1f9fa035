// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "lte/snapshot.h"

namespace gr::linklab::lte {

/// Checks that a guessed cell's pilots are there. If so, refines its carrier, clock and frame
/// start from them.
bool survey_pilots(Snapshot& snapshot, Cell& cell);

/// Sets a confirmed cell's RSRP and pilot SNR.
void measure_level(Snapshot& snapshot, Cell& cell);

} // namespace gr::linklab::lte
