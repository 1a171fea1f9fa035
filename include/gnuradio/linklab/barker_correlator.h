// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <gnuradio/sync_block.h>

namespace gr::linklab {

/// Finds frames in soft symbols by a known sequence: dsp::PreambleCorrelator as a block.
///
/// Out, optional: the correlation, from -1 to 1.
/// `frames` gives a PDU of the soft symbols after each sequence, with `offset` and `score`.
/// With `waveforms`, the samples of a 0 and then of a 1, the input is the modulated signal.
class LINKLAB_API barker_correlator : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<barker_correlator>;
    static sptr make(const std::vector<int>& sequence, int samples_per_symbol = 1,
                     int payload_symbols = 0, float threshold = 0.5, bool sign_only = false,
                     bool either_sign = false, const std::vector<float>& waveforms = {});
};

} // namespace gr::linklab
