// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ambc/lines.h"

// The two ways in which `best` looks for a frame. Each appends what it tried, and stops at the
// first frame that is valid.
namespace gr::linklab::ambc {

/// For a tag whose clock is steady over the frame and within 1200 ppm. Returns true if it sees a
/// frame that is about to end, and leaves it to the next search.
bool search_coherent(const Window& window, const Lines& lines, std::vector<Attempt>& attempts);

/// For any other: the tones' energies alone, with symbol timing that may wander.
void search_noncoherent(const Window& window, std::vector<Attempt>& attempts);

inline bool succeeded(const std::vector<Attempt>& attempts)
{
    return !attempts.empty() && attempts.back().frame.valid;
}

} // namespace gr::linklab::ambc
