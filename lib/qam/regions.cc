// SPDX-License-Identifier: GPL-3.0-or-later
#include "regions.h"

#include "dsp/math.h"
#include "lanes.h"

namespace gr::linklab::qam {
namespace {

constexpr float kLowest = -3e38f;

/// The phase's concentration times half the noise. At its cap the phase is as good as known.
LINKLAB_LANE float pull_of(float noise, float variance)
{
    return noise / (2 * lane::max(variance, noise * 1e-10f));
}

/// Gaussian noise of variance N, averaged over a von Mises phase of concentration k, has the log
/// density log I0(x) - |s|^2 / N, with x = |k + 2 y conj(s) / N|, but for a term that all s share.
struct Terms {
    float x;
    float linear; ///< x - k - |s|^2 / N, formed so that it keeps its digits
};

/// `sharpness` is 1 / N.
LINKLAB_LANE Terms terms(float y_re, float y_im, float s_re, float s_im, float pull,
                         float sharpness)
{
    const float along = y_re * s_re + y_im * s_im, across = y_im * s_re - y_re * s_im;
    const float size = std::sqrt((pull + along) * (pull + along) + across * across);
    const float excess = (along * (2 * pull + along) + across * across) / (size + pull);
    return {2 * size * sharpness, (2 * excess - (s_re * s_re + s_im * s_im)) * sharpness};
}

LINKLAB_LANE float log_likelihood(float y_re, float y_im, float s_re, float s_im, float pull,
                                  float sharpness)
{
    const Terms both = terms(y_re, y_im, s_re, s_im, pull, sharpness);
    return both.linear + lane::log_scaled_bessel(both.x, lane::bessel_squared(both.x));
}

} // namespace

LINKLAB_VECTORISED void log_likelihoods(Alphabet points, cf symbol, float noise, float variance,
                                        float* out)
{
    const float pull = pull_of(noise, variance), sharpness = 1 / noise;
    const float re = symbol.real(), im = symbol.imag();
#pragma omp simd
    for (int i = 0; i < points.size; ++i)
        out[i] = log_likelihood(re, im, points.re[i], points.im[i], pull, sharpness);
}

LINKLAB_VECTORISED void normalised_distances(Alphabet points, cf symbol, float noise,
                                             float variance, float* out)
{
    // An open region is cut off at the width of the constellation. Bisection finds the edge.
    constexpr float kReach = 3;
    constexpr int kHalvings = 9, kRays = 8;
    const float pull = pull_of(noise, variance), sharpness = 1 / noise;
    for (int first = 0; first < points.size; first += kRays) {
        float re[kRays], im[kRays], way_re[kRays], way_im[kRays], distance[kRays], reach[kRays];
        for (int i = 0; i < kRays; ++i) {
            const int own = std::min(first + i, points.size - 1);
            re[i] = points.re[own];
            im[i] = points.im[own];
            const cf way = symbol - cf(re[i], im[i]);
            distance[i] = std::sqrt(power(way)) + 1e-20f;
            way_re[i] = way.real() / distance[i];
            way_im[i] = way.imag() / distance[i];
            reach[i] = kReach / 2;
        }
        for (int halving = 0; halving < kHalvings; ++halving) {
            float own[kRays] = {}, rival[kRays];
            std::fill_n(rival, kRays, kLowest);
            for (int other = 0; other < points.size; ++other) {
#pragma omp simd
                for (int i = 0; i < kRays; ++i) {
                    const float score =
                        log_likelihood(re[i] + reach[i] * way_re[i], im[i] + reach[i] * way_im[i],
                                       points.re[other], points.im[other], pull, sharpness);
                    own[i] = other == first + i ? score : own[i];
                    rival[i] = lane::max(rival[i], score);
                }
            }
            for (int i = 0; i < kRays; ++i)
                reach[i] += (own[i] >= rival[i] ? kReach : -kReach) / (4 << halving);
        }
        for (int i = 0; i < std::min(kRays, points.size - first); ++i)
            out[first + i] = distance[i] / reach[i];
    }
}

LINKLAB_VECTORISED void likeliest_in_octant(const std::vector<cf>& octant, const Belief& belief,
                                            uint16_t* out)
{
    constexpr size_t kBlock = 128, kVector = 8;
    const float sharpness = 1 / belief.noise;
    for (size_t first = 0; first < belief.symbols.size(); first += kBlock) {
        const size_t count = std::min(kBlock, belief.symbols.size() - first);
        const size_t lanes = (count + kVector - 1) / kVector * kVector;
        float re[kBlock], im[kBlock], pull[kBlock], best[kBlock];
        int winner[kBlock];
        for (size_t i = 0; i < lanes; ++i) {
            const size_t n = first + std::min(i, count - 1);
            const float a = std::abs(belief.symbols[n].real()),
                        b = std::abs(belief.symbols[n].imag());
            re[i] = lane::max(a, b);
            im[i] = lane::min(a, b);
            pull[i] = pull_of(belief.noise, belief.variances[n]);
            best[i] = kLowest;
            winner[i] = 0;
        }
        // In one loop, the chain of steps would be too long for the processor to overlap its turns.
        for (int index = 0; index < static_cast<int>(octant.size()); ++index) {
            const float s_re = octant[index].real(), s_im = octant[index].imag();
            float x[kBlock], linear[kBlock], squared[kBlock];
            for (size_t i = 0; i < lanes; ++i) {
                const Terms both = terms(re[i], im[i], s_re, s_im, pull[i], sharpness);
                x[i] = both.x;
                linear[i] = both.linear;
            }
            for (size_t i = 0; i < lanes; ++i)
                squared[i] = lane::bessel_squared(x[i]);
            for (size_t i = 0; i < lanes; ++i) {
                const float score = linear[i] + lane::log_scaled_bessel(x[i], squared[i]);
                winner[i] = score > best[i] ? index : winner[i];
                best[i] = lane::max(best[i], score);
            }
        }
        std::copy_n(winner, count, out + first);
    }
}

LINKLAB_VECTORISED void nearest_on_grid(Grid grid, int bits, const std::vector<cf>& symbols,
                                        uint16_t* out)
{
    const float* parts = reinterpret_cast<const float*>(symbols.data());
#pragma omp simd
    for (size_t n = 0; n < symbols.size(); ++n) {
        const int column = lane::nearest_rank(parts[2 * n], grid.edge, grid.gap);
        const int row = lane::nearest_rank(parts[2 * n + 1], grid.edge, grid.gap);
        out[n] = (column ^ column >> 1) << bits / 2 | (row ^ row >> 1);
    }
}

LINKLAB_VECTORISED void bit_ratios(float* scores, int bits, float* ratios)
{
    const int size = 1 << bits;
    const float top = *std::max_element(scores, scores + size);
#pragma omp simd
    for (int i = 0; i < size; ++i)
        scores[i] = lane::exp(scores[i] - top);
    // The halves of the array are the highest bit's two values. Their sum drops that bit.
    for (int half = size / 2; half > 0; half /= 2) {
        float zero = 0, one = 0;
#pragma omp simd reduction(+ : zero, one)
        for (int i = 0; i < half; ++i) {
            zero += scores[i];
            one += scores[half + i];
            scores[i] += scores[half + i];
        }
        *ratios++ = lane::log(one) - lane::log(zero);
    }
}

} // namespace gr::linklab::qam
