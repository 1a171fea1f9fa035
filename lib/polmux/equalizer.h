// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "polmux/tape.h"

#include <optional>

namespace gr::linklab::polmux {

/// A frame, and the samples after it that the demodulator's filter needs for its last symbol.
constexpr int kEqualisedSamples = kFrameSamples + 2 * kSymbolSamples;

struct Equalised {
    int64_t start;
    Channel channel;
    std::array<std::array<float, kEqualisedSamples>, 2> streams;
};

/// The report's synchronisation, channel estimate and equalizer.
class Equalizer {
public:
    explicit Equalizer(bool mmse) : d_mmse(mmse) {}

    /// The next frame, or nothing until there is more audio. `scores` has the correlation of the
    /// left input with a pilot that ends at each sample.
    std::optional<Equalised> next(Stereo& audio, Tape& scores);

private:
    std::optional<int64_t> follow(const Stereo& audio, const Tape& scores) const;
    std::optional<int64_t> acquire(const Stereo& audio, const Tape& scores) const;
    Equalised equalise(const Stereo& audio, int64_t start) const;

    bool d_mmse, d_locked = false;
    int64_t d_position = 0;
};

} // namespace gr::linklab::polmux
