// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/ambc/frame.h>
#include <gnuradio/linklab/lte/channel_sample.h>

namespace gr::linklab::ambc {

/// Both tones fit a whole number of cycles into this time.
constexpr double kCommonPeriodS = 8e-3;
constexpr double kBinS = kCommonPeriodS / 2;
constexpr int kBinsPerSymbol = 10;

/// A change in the channel, times its weight, and that weight.
struct Weighted {
    cf value;
    float weight;
};

/// Weighted changes over some time, correlated with each tone. The real and imaginary parts of the
/// change are separate axes: a radio's phase noise is all in one, a tag may be in either.
struct ToneSums {
    cf phasor[2][2]; // tone, axis
    float weight;

    ToneSums& operator+=(const ToneSums& other)
    {
        for (int tone = 0; tone < 2; ++tone)
            for (int axis = 0; axis < 2; ++axis)
                phasor[tone][axis] += other.phasor[tone][axis];
        weight += other.weight;
        return *this;
    }

    ToneSums operator-(const ToneSums& other) const
    {
        ToneSums rest = *this;
        for (int tone = 0; tone < 2; ++tone)
            for (int axis = 0; axis < 2; ++axis)
                rest.phasor[tone][axis] -= other.phasor[tone][axis];
        rest.weight -= other.weight;
        return rest;
    }
};

/// One view of the channel's changes. Track 0 is the change common to all pilots. Each other track
/// is how far one branch departs from that, which is where a tag shows if its path is not a plain
/// copy of the direct one. The tracks' noises are uncorrelated.
struct Track {
    std::vector<Weighted> samples;
    std::vector<ToneSums> bins;
};

/// The last seconds of channel samples, cleaned of what is not a tag: fading and slow phase noise,
/// whatever repeats every radio frame, and bursts.
class History {
public:
    explicit History(double start_s);

    void push(const lte::ChannelSample& sample);
    void forget_before(double time);

    /// All samples before this time have been cleaned and stored.
    double complete_s() const
    {
        return (first_bin + static_cast<int64_t>(tracks[0].bins.size())) * kBinS;
    }

    /// The index of the first sample at or after `time`.
    size_t index_at(double time) const;

    std::vector<double> times;
    std::vector<float> pilot_shares; ///< of track 0's weight; decided data gave the rest
    std::vector<Track> tracks;
    int64_t first_bin; ///< even, so that both tones have phase 0 there

private:
    static constexpr int kTracks = 1 + lte::ChannelSample::kBranches, kPlaces = 60;

    void close_interval();
    void store(const lte::ChannelSample& sample, cf slow_gain);
    void mute_burst(size_t first);
    void fill_bins(size_t first, int64_t interval);

    // The slow gain is a line between knots one common period apart, where the tag averages out.
    int64_t d_interval;
    std::vector<lte::ChannelSample> d_earlier, d_later;
    Weighted d_knots[3] = {};
    cf d_periodic[kPlaces][kTracks] = {};
    size_t d_visits[kPlaces] = {};
    float d_usual_power = 1;
};

} // namespace gr::linklab::ambc
