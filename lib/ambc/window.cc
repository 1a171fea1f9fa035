// SPDX-License-Identifier: GPL-3.0-or-later
#include "ambc/window.h"

namespace gr::linklab::ambc {

Window::Window(const History& history, Framing framing, double earliest_start_s, double first_end_s,
               double last_end_s)
    : history(history), framing(framing), d_running(history.tracks.size())
{
    const auto wanted =
        2 * static_cast<int64_t>(std::floor((first_end_s - kWindowS) / kCommonPeriodS));
    const int64_t first = std::max(wanted, history.first_bin);
    origin_s = first * kBinS;
    earliest_start = earliest_start_s - origin_s;
    first_end = first_end_s - origin_s;
    last_end = last_end_s - origin_s;

    for (size_t track = 0; track < d_running.size(); ++track) {
        const auto& bins = history.tracks[track].bins;
        RunningSums total{};
        d_running[track].reserve(bins.size() + 1);
        d_running[track].push_back(total);
        for (size_t i = first - history.first_bin; i < bins.size(); ++i) {
            total.sums += bins[i];
            total.weight += bins[i].weight;
            d_running[track].push_back(total);
        }
    }
}

bool Window::open(double start, double end) const
{
    // Searches overlap, since each has its own estimate of a frame's end.
    return start >= earliest_start && end >= first_end - 2 * kSymbolS;
}

double Window::pilot_share(double from, double to, double noise) const
{
    double pilots = 0, all = 1e-30, unaided = 0;
    const size_t first = history.index_at(origin_s + from), end = history.index_at(origin_s + to);
    for (size_t i = first; i < end; ++i) {
        pilots += history.tracks[0].samples[i].weight * history.pilot_shares[i];
        all += history.tracks[0].samples[i].weight;
        unaided += history.pilot_shares[i] / (end - first);
    }
    // Data cancels white noise only, which is 1 for unit weight. Where it does much, less noise
    // than that means only that it did more than its weight claimed.
    const double pilot_noise = std::max(noise * unaided + 1 - unaided, unaided < 0.9 ? 1 : 1e-30);
    return pilots / all * noise / pilot_noise;
}

} // namespace gr::linklab::ambc
