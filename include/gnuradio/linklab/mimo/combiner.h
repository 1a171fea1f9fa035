// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>

#include <cstddef>

namespace gr::linklab::mimo {

/// The paper's equation 2: the mean over antennas of y[n] conj(y[n-1]).
///
/// `vectors` holds `count` + 1 vectors, each `stride` samples after the last, of which the first
/// `antennas` samples are used. Writes `count` products and, unless `energies` is null, the mean of
/// |y[n]|^2 beside each.
LINKLAB_API void combine(const cf* vectors, size_t count, size_t stride, int antennas, cf* products,
                         float* energies);

} // namespace gr::linklab::mimo
