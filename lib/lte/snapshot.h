// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "lte/ofdm.h"

namespace gr::linklab::lte {

/// The whole spectrum of a stretch of input, from which snapshots are cut.
class Spectrum {
public:
    Spectrum(const cf* samples, size_t count, double sample_rate);

private:
    friend class Snapshot;
    Fft d_fft;
    double d_rate, d_scale = 1;
};

/// A stretch of input at 1.92 MS/s about one frequency, at unit power and with its spurs cut
/// down: all that the cell search looks at. Frequencies are counted from centre_hz().
class Snapshot {
public:
    /// Keeps the central six resource blocks of any carrier within `reach_hz` of `centre_hz`.
    Snapshot(Spectrum& spectrum, double centre_hz, double reach_hz);

    const std::vector<cf>& samples() const { return d_samples; }
    double rate() const { return d_rate; } ///< 1.92 MS/s, to a few parts in 100,000
    double centre_hz() const { return d_centre_hz; }
    double power() const { return d_power; } ///< before scaling; 0 if there is nothing

    /// The slots of `cell`, counted from its frame_start_s, that reach into the snapshot.
    std::pair<int, int> slots(const Cell& cell) const;

    /// A symbol's 72 central subcarriers, valid until the next call, or null if it lies outside.
    const cf* symbol(const Cell& cell, Place place);

private:
    std::vector<cf> d_samples;
    double d_rate, d_centre_hz, d_power = 0;
    std::unique_ptr<OfdmDemodulator> d_ofdm;
};

} // namespace gr::linklab::lte
