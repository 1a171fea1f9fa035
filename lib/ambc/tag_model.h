// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ambc/verdict.h"
#include "ambc/window.h"

// A crystal-timed tag: one timing line and one complex gain on each track hold for the whole frame.
// An axis is a track's real part (even) or imaginary part (odd).
namespace gr::linklab::ambc {

/// Symbol n starts at start + n * period, in a Window's time.
struct Timing {
    double start, period;
    double at(double symbol) const { return start + symbol * period; }
};

/// Which tones may have a steady spur under them.
using Spurs = std::array<bool, 2>;

/// Each symbol's correlation with each tone's waveform, and the weight behind it.
class SymbolTable {
public:
    /// With the fundamentals alone, from the window's bins: quick, and 0.7 dB short.
    static SymbolTable from_bins(const Window& window, size_t tracks, Timing timing, int symbols);

    /// With the whole square waves, from the samples at their true times.
    static SymbolTable from_samples(const Window& window, size_t tracks, Timing timing,
                                    int symbols);

    /// A spur does not share the tag's clock, so it turns slowly against the tag. This takes that
    /// drift out of the `count` symbols from `start`, and leaves the spur's mean to the model.
    void remove_drift(Spurs spurs, int start, int count);

    const Weighted& at(size_t track, int symbol, int tone) const
    {
        return d_cells[(track * d_symbols + symbol) * 2 + tone];
    }
    size_t tracks() const { return d_cells.size() / (2 * d_symbols); }
    int symbols() const { return d_symbols; }

private:
    SymbolTable(size_t tracks, int symbols) : d_symbols(symbols), d_cells(2 * tracks * symbols) {}
    Weighted& cell(size_t track, int symbol, int tone)
    {
        return d_cells[(track * d_symbols + symbol) * 2 + tone];
    }

    int d_symbols;
    std::vector<Weighted> d_cells;
};

struct TagModel {
    struct Axis {
        double gain = 0;                   ///< half the step between reflecting and absorbing
        std::array<double, 2> spur{};      ///< by tone
        std::array<double, 2> noise{1, 1}; ///< variance for unit weight, by tone
    };
    std::vector<Axis> axes;

    Scores score(const SymbolTable& table) const;

    /// One step of expectation-maximisation on the frame at `start`, given each symbol's chance of
    /// being a 1.
    void fit(const SymbolTable& table, int start, const std::vector<float>& ones, Spurs spurs);

    /// Track 0's complex noise variance, for unit weight.
    double common_noise() const
    {
        return (axes[0].noise[0] + axes[0].noise[1] + axes[1].noise[0] + axes[1].noise[1]) / 2;
    }

    /// The mean Es/N0 of the frame at `start`.
    double snr(const SymbolTable& table, int start, int symbols) const;
};

/// The line, within 0.25 ms of `timing` at both ends of the frame, on which the square waves' edges
/// fit the samples best.
Timing align_edges(const Window& window, const TagModel& model, Timing timing,
                   const std::vector<float>& ones, Spurs spurs);

} // namespace gr::linklab::ambc
