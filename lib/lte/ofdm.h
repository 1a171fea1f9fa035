// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "lte/signals.h"

#include <memory>

namespace gr::linklab::lte {

/// Turns one OFDM symbol into its subcarriers, at any sample rate and with no resampler.
///
/// Where a symbol is a whole number of samples this is one FFT. Elsewhere, or where the sample
/// clock is far enough off to blur the outer subcarriers, it is a chirp transform at the true
/// subcarrier spacing, over a window whose ends fade within the prefix.
class OfdmDemodulator {
public:
    OfdmDemodulator(double sample_rate, int n_rb);

    /// Cheap to call often: the tables change only when they have to.
    void tune(double cfo_hz, double clock_ppm);

    /// Samples that one symbol needs.
    size_t window_length() const { return d_taper.size(); }

    /// Samples by which the window starts before the symbol's body.
    double lead(const Cell& cell) const;

    /// Returns 12 * n_rb subcarriers, lowest first and without the one at the carrier.
    /// `early` is the samples from `window` to the body; `carrier_turns` is the carrier's phase in
    /// the middle of the window.
    /// `next`, if given, is where the next window will be, with two windows of samples from there.
    const cf* run(const cf* window, double early, double carrier_turns, const cf* next = nullptr);

private:
    void plan_direct();
    void plan_chirp();
    void set_mixer(double cfo_hz);

    double d_rate, d_period, d_fade = 0, d_cfo_hz = 0;
    int d_half; // subcarriers on each side
    std::unique_ptr<Fft> d_forward, d_inverse;
    volk::vector<cf> d_taper, d_mixer, d_kernel, d_unchirp, d_grid;
};

/// One port's least-squares channel estimates from a symbol's subcarriers.
void take_pilots(const cf* grid, int offset, const std::vector<cf>& conjugates, cf* estimates);

/// The sum of a[i] * conj(b[i]).
cd correlate(const cf* a, const cf* b, size_t count);

/// The delay that turns estimates `spacing_hz` apart by the angle of `correlation`.
double delay_s(cd correlation, double spacing_hz);

} // namespace gr::linklab::lte
