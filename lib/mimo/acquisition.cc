// SPDX-License-Identifier: GPL-3.0-or-later
#include "acquisition.h"

#include <gnuradio/linklab/mimo/joint_detector.h>

#include <algorithm>
#include <numeric>

namespace gr::linklab::mimo {
namespace {

constexpr int kMostRounds = 5;
constexpr size_t kProbeSymbols = 64; // enough to tell whose steps a channel carries
constexpr size_t kWitnessSymbols = 3 * kProbeSymbols;
/// Paths that share the first figure have found the same channels. Those that share the second
/// would teach another pass nothing new, and nor would a gain of fewer nats than the third.
constexpr double kSameChannels = 0.8, kSettled = 0.95, kLeastGain = 3;
constexpr double kDopplers[] = {0.01, 0.025, 0.05, 0.075, 0.1,  0.125, 0.15,
                                0.18, 0.21,  0.25, 0.3,   0.35, 0.42,  0.49};
/// With many rings, a gain that is a little off puts the outer ones on their neighbours.
constexpr double kGains[] = {0.88, 0.91, 0.94, 0.96, 0.98, 1.02, 1.04, 1.06, 1.1, 1.14};

Model guess(double signal, double speed)
{
    return {signal, 1 - signal, speed};
}

/// Replaces `fit` by what `refit` makes of it, for as long as that gains something new.
template <typename Refit>
Fit refined(Fit fit, int rounds, Refit refit)
{
    while (rounds--) {
        Fit next = refit(fit);
        const double gain = fit.cost - next.cost;
        const bool settled = agreement(next.path, fit.path) > kSettled;
        if (gain > 0)
            fit = std::move(next);
        if (settled || gain < kLeastGain)
            break;
    }
    return fit;
}

} // namespace

double agreement(const Path& a, const Path& b, size_t first)
{
    return std::inner_product(a.begin() + first, a.end(), b.begin() + first, 0.0, std::plus(),
                              std::equal_to()) /
           (a.size() - first);
}

Acquisition::Acquisition(const Scheme& scheme, const BeamSearch& search, const Block& block)
    : d_scheme(scheme), d_search(search), d_block(block), d_mirror(block.mirrored()),
      d_signal(blind_signal(scheme, block))
{
}

Path Acquisition::mirrored(const Path& path) const
{
    const int steps = d_scheme.joint_phases() - 1;
    Path mirror(path.rbegin(), path.rend());
    for (size_t n = mirror.size(); n-- > 0;)
        mirror[n] = (mirror[n] & ~steps) | (n ? mirror[n - 1] & steps : 0);
    return mirror;
}

Fit Acquisition::slow(double drift, bool backward) const
{
    const Model model = guess(d_signal, drift);
    Path first = d_search.search(Kalman(d_scheme, block(backward), model)).path;
    Fit fit = refined(fit_slow(d_scheme, block(backward), std::move(first), model), kMostRounds,
                      [&](const Fit& last) { return to_and_fro(last, backward); });
    if (backward)
        fit.path = mirrored(fit.path);
    return fit;
}

Kalman Acquisition::taught(const Path& path, size_t count, const Model& model, bool backward) const
{
    Kalman filter(d_scheme, block(backward), model);
    for (size_t n = 0; n < count; ++n) {
        filter.predict(n);
        filter.learn(filter, n, path[n]);
    }
    return filter;
}

/// Decides anew all but the `kept` symbols, which the filter was taught.
Path Acquisition::completed(Path path, size_t kept, const Kalman& filter) const
{
    const Path found = d_search.search(filter, kept).path;
    std::copy(found.begin() + kept, found.end(), path.begin() + kept);
    return path;
}

/// A filter that had learnt a vector would favour the old decision on it. So each pass learns from
/// one end and decides the rest: back from the last third, then on from the first half.
Fit Acquisition::to_and_fro(const Fit& fit, bool backward) const
{
    const size_t third = (fit.path.size() + 2) / 3, half = fit.path.size() / 2;
    const Path back = mirrored(fit.path);
    Kalman filter = taught(back, third, fit.model, !backward);
    const auto passes = [&] {
        const Path on = mirrored(completed(back, third, filter));
        return fit_slow(d_scheme, block(backward),
                        completed(on, half, taught(on, half, fit.model, backward)), fit.model);
    };
    Fit best = passes();
    if (reassign(filter, third))
        if (Fit other = passes(); other.cost < best.cost)
            best = std::move(other);
    return best;
}

/// Gives each channel to the user whose steps and power suit it, or the gain that suits the rings,
/// judged by the vectors from `first`. Returns whether anything changed.
bool Acquisition::reassign(Kalman& filter, size_t first) const
{
    const auto probe = [&](const Kalman& other) {
        return d_search.search(other, first, first + kProbeSymbols).cost;
    };
    const double unchanged = filter.power_cost() + probe(filter);
    double least = unchanged;
    const auto consider = [&](const Kalman& other, double power_cost) {
        if (const double cost = power_cost + probe(other); cost < least) {
            least = cost;
            filter = other;
        }
    };
    if (d_scheme.rings() > 2) {
        const Kalman before = filter;
        for (const double gain : kGains) {
            Kalman other = before;
            other.amplify(gain);
            consider(other, before.power_cost());
        }
    }
    for (double before = INFINITY; least < before;) {
        before = least;
        for (int a = 1; a < d_scheme.users(); ++a)
            for (int b = 0; b < a; ++b) {
                Kalman other = filter;
                other.swap_users(a, b);
                consider(other, other.power_cost());
            }
    }
    return least < unchanged;
}

bool Acquisition::witnessed(const Path& path, double drift) const
{
    if (path.size() < 2 * kWitnessSymbols)
        return false;
    const Kalman fresh(d_scheme, d_mirror, guess(d_signal, drift));
    return agreement(d_search.search(fresh, 0, kWitnessSymbols).path, mirrored(path),
                     kWitnessSymbols - kProbeSymbols) > kSameChannels;
}

std::vector<uint8_t> Acquisition::by_papers_rule() const
{
    const Block& y = d_block;
    std::vector<cf> products;
    std::vector<float> energies;
    for (size_t n = 1; n < y.size(); ++n) {
        products.emplace_back(y.inner(y[n - 1], y[n]) / (1.0 * y.antennas()));
        energies.push_back(y.energy(n) / y.antennas());
    }
    std::vector<uint8_t> labels(products.size() * d_scheme.users());
    JointDetector(d_scheme).detect(products.data(), energies.data(), products.size(), d_signal,
                                   1 - d_signal, labels.data());
    return labels;
}

Model Acquisition::probed(const Lags& lags) const
{
    Model best{};
    double least = INFINITY;
    for (const double doppler : kDopplers) {
        const Model model =
            guess(blind_signal(d_scheme, d_block, Window::correlation(doppler, 1)), doppler);
        const double cost = d_search.search(Window(d_scheme, lags, model), 0, kProbeSymbols).cost;
        if (cost < least) {
            least = cost;
            best = model;
        }
    }
    return best;
}

Fit Acquisition::fast(bool backward) const
{
    const Lags lags(block(backward));
    const auto searched = [&](const Model& model) {
        return fit_fast(d_scheme, lags, d_search.search(Window(d_scheme, lags, model)).path, model);
    };
    Fit fit = refined(searched(probed(lags)), kMostRounds - 1,
                      [&](const Fit& last) { return searched(last.model); });
    if (backward)
        fit.path = mirrored(fit.path);
    return fit;
}

} // namespace gr::linklab::mimo
