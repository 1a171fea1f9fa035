// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <gnuradio/sync_decimator.h>

namespace gr::linklab {

/// Non-coherent demodulator for square-wave FSK: dsp::FskDemodulator as a block. The output is the
/// amplitude of tone 1 less that of tone 0, over the symbol that ends there.
class LINKLAB_API fsk_demod : virtual public gr::sync_decimator {
public:
    using sptr = std::shared_ptr<fsk_demod>;
    static sptr make(double sample_rate, double tone0_hz = 250, double tone1_hz = 625,
                     double symbol_s = 0.04, int samples_per_symbol = 20);
};

} // namespace gr::linklab
