// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>

#include <cstddef>
#include <optional>

/// The two steps of reading samples that are too hot for Python.
namespace gr::linklab::io {

/// Reads from a pipe until `size` bytes have come or `patience_s` has passed. Returns how many
/// came, or nothing at the end of the pipe. Throws std::system_error.
LINKLAB_API std::optional<size_t> read_pipe(int descriptor, char* buffer, size_t size,
                                            double patience_s);

LINKLAB_API bool all_finite(const cf* samples, size_t count);

} // namespace gr::linklab::io
