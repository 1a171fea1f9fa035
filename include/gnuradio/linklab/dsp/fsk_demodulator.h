// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::linklab::dsp {

/// Non-coherent detection of two tones, square or sine, in a real signal. It correlates the last
/// symbol's worth of input with each fundamental, several times a symbol.
class LINKLAB_API FskDemodulator {
public:
    /// The amplitudes of the tones for 0 and for 1.
    using Tones = std::array<float, 2>;

    FskDemodulator(double sample_rate, double tone0_hz, double tone1_hz, double symbol_s,
                   int samples_per_symbol);

    /// Input samples for each output.
    int decimation() const { return d_decimation; }

    std::optional<Tones> push(float sample);

private:
    int d_decimation, d_filled = 0;
    size_t d_next = 0;
    std::array<cd, 2> d_step, d_phasor{1.0, 1.0}, d_part{};
    std::vector<std::array<cd, 2>> d_parts;
};

} // namespace gr::linklab::dsp
