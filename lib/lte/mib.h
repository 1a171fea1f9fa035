// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "lte/snapshot.h"

namespace gr::linklab::lte {

/// Decodes the master information block (36.211 6.6, 36.212 5.3.1), combining up to four frames.
/// If it passes its CRC, sets the cell's ports and bandwidth and returns true.
bool read_mib(Snapshot& snapshot, Cell& cell);

} // namespace gr::linklab::lte
