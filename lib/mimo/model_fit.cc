// SPDX-License-Identifier: GPL-3.0-or-later
#include "model_fit.h"

#include "dsp/math.h"

#include <array>
#include <functional>
#include <utility>

namespace gr::linklab::mimo {
namespace {

// Above 40 dB the sums in single precision would show, and nothing is left to gain.
constexpr double kLeastSnr = 1e-4, kMostSnr = 1e4;
constexpr double kMostDrift = 0.95;
/// Drift, against the noise, is felt only above this over the square of the block's length.
constexpr double kLeastWander = 0.25;
constexpr double kLeastDoppler = 1e-3, kMostDoppler = 0.5;
/// In nats: a gain that is worth a step, and a loss that says the step was too long.
constexpr double kWorthwhile = 0.5, kSteep = 20;
constexpr double kFinestStep = 1.005;

/// Scores a path with a predictor whose model has a noise of 1. The best scale follows from that.
template <typename Predictor>
Fit score(Predictor predictor, const Path& path, const Model& model)
{
    double distance = 0, log_variance = 0, product = 1;
    for (size_t n = 0; n < path.size(); ++n) {
        predictor.predict(n);
        const Surprise surprise = predictor.learn(predictor, n, path[n]);
        distance += surprise.distance / surprise.variance;
        if ((product *= surprise.variance) > 1e100)
            log_variance += std::log(std::exchange(product, 1));
    }
    const double antennas = predictor.block().antennas(), samples = antennas * path.size();
    const double noise = std::max(distance / samples, 1 / kMostSnr);
    return {{},
            {model.signal * noise, noise, model.speed},
            distance / noise + samples * std::log(noise) +
                antennas * (log_variance + std::log(product))};
}

/// Minimises over two positive parameters, one at a time, in ever finer ratios.
class Climber {
public:
    struct Parameter {
        double value, lowest, highest, step;
    };
    using Score = std::function<Fit(double, double)>;

    Climber(Parameter first, Parameter second, Score score)
        : d_parameters{first, second}, d_score(std::move(score))
    {
        for (Parameter& p : d_parameters)
            p.value = std::clamp(p.value, p.lowest, p.highest);
        d_best = d_score(d_parameters[0].value, d_parameters[1].value);
    }

    /// Moves a parameter there if that is better. Returns the change in cost.
    double attempt(int index, double value)
    {
        Parameter& p = d_parameters[index];
        const double before = std::exchange(p.value, std::clamp(value, p.lowest, p.highest));
        if (p.value == before)
            return 0;
        const Fit fit = d_score(d_parameters[0].value, d_parameters[1].value);
        const double change = fit.cost - d_best.cost;
        if (change < -kWorthwhile)
            d_best = fit;
        else
            p.value = before;
        return change;
    }

    Fit summit(Path path)
    {
        while (d_parameters[0].step > kFinestStep || d_parameters[1].step > kFinestStep) {
            climb(0);
            climb(1);
        }
        d_best.path = std::move(path);
        return d_best;
    }

private:
    void climb(int index)
    {
        Parameter& p = d_parameters[index];
        double steepest = 0;
        for (const double step : {p.step, 1 / p.step}) {
            const double start = p.value;
            double change;
            while ((change = attempt(index, p.value * step)) < -kWorthwhile) {
            }
            steepest = std::max(steepest, change);
            if (p.value != start)
                break;
        }
        p.step = steepest > kSteep ? std::sqrt(p.step) : 1;
    }

    std::array<Parameter, 2> d_parameters;
    Score d_score;
    Fit d_best;
};

/// The square of the signal's power, from the spread of the energies.
double from_energies(const Scheme& scheme, const Block& block)
{
    const double antennas = block.antennas();
    double seen = -1, expected = -1;
    for (size_t n = 0; n < block.size(); ++n)
        seen += block.energy(n) * block.energy(n) / (antennas * (antennas + 1) * block.size());
    for (int ring = 0; ring < scheme.rings(); ++ring)
        expected += std::pow(scheme.amplitude(ring), 4) / scheme.rings();
    return expected > 0 ? seen / expected : 0;
}

/// The same from the sizes of the products, which shrink as the channels change.
double from_products(const Scheme& scheme, const Block& block)
{
    const double antennas = block.antennas();
    if (antennas == 1)
        return 0.25; // one product has the same size for signal as for noise
    double seen = 0, expected = 0;
    for (size_t n = 1; n < block.size(); ++n)
        seen += power(block.inner(block[n - 1], block[n])) -
                block.energy(n - 1) * block.energy(n) / antennas;
    seen /= (block.size() - 1) * antennas * (antennas - 1);
    for (int joint = 0; joint < scheme.joint_phases(); ++joint)
        expected += power(scheme.point(joint)) / scheme.joint_phases();
    return seen / expected;
}

} // namespace

double blind_signal(const Scheme& scheme, const Block& block, double correlation)
{
    const double squared = scheme.phases() == 1
                               ? from_energies(scheme, block)
                               : from_products(scheme, block) / (correlation * correlation);
    return std::clamp(std::sqrt(std::max(squared, 0.0)), 0.3 / std::sqrt(block.antennas()), 0.99);
}

Fit fit_slow(const Scheme& scheme, const Block& block, Path path, const Model& guess)
{
    // The filter depends mostly on the wander, the drift's power against the noise.
    const double snr = guess.signal / guess.noise;
    const double least_wander = kLeastWander / block.size() / block.size();
    Climber climber({guess.speed * snr, least_wander, kMostSnr, 4}, {snr, kLeastSnr, kMostSnr, 1.5},
                    [&](double wander, double snr) {
                        const Model model{snr, 1, std::min(wander / snr, kMostDrift)};
                        return score(Kalman(scheme, block, model), path, model);
                    });
    climber.attempt(0, least_wander);
    return climber.summit(path);
}

Fit fit_fast(const Scheme& scheme, const Lags& lags, Path path, const Model& guess)
{
    Climber climber({guess.speed, kLeastDoppler, kMostDoppler, 1.2},
                    {guess.signal / guess.noise, kLeastSnr, kMostSnr, 1.2},
                    [&](double doppler, double snr) {
                        const Model model{snr, 1, doppler};
                        return score(Window(scheme, lags, model), path, model);
                    });
    return climber.summit(path);
}

} // namespace gr::linklab::mimo
