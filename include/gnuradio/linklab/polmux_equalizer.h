// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/// The report's channel estimate and equalizer, at 22050 samples a second.
///
/// In: left, right, and a Barker correlator's score for the left.
/// Out: both streams of each frame, 1120 samples long. The first has a `frame` tag with `time`,
/// `snr_db` and `matrix`.
class LINKLAB_API polmux_equalizer : virtual public gr::block {
public:
    using sptr = std::shared_ptr<polmux_equalizer>;
    /// `method` is "zf" or "mmse".
    static sptr make(const std::string& method = "zf");
};

} // namespace gr::linklab
