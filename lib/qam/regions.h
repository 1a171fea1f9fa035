// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/qam/detector.h>

namespace gr::linklab::qam {

/// Equation 9 for a whole frame: the index of the likeliest of `octant` for each symbol, once that
/// is reflected into the first octant too.
void likeliest_in_octant(const std::vector<cf>& octant, const Belief& belief, uint16_t* out);

/// The label of the nearest point of square QAM to each symbol.
void nearest_on_grid(Grid grid, int bits, const std::vector<cf>& symbols, uint16_t* out);

/// The log-likelihood ratio of each of `bits` bits, highest first, from the log-likelihoods of
/// their values. It overwrites `scores`.
void bit_ratios(float* scores, int bits, float* ratios);

} // namespace gr::linklab::qam
