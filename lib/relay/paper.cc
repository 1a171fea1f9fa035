// SPDX-License-Identifier: GPL-3.0-or-later
#include "relay/chain.h"

namespace gr::linklab::relay {
namespace {

constexpr int kTerms = 3; // a parity symbol has 0, 1 or 2 wrong bits

/// Equation 10 for one group of frames: Gaussians whose variance grows with the wrong bits.
class Mixture {
public:
    LINKLAB_INLINE Mixture(const Lanes& noise, double snr_sr, double snr_rd)
    {
        const double flip = (1 - std::sqrt(snr_sr / (2 + snr_sr))) / 2; // equation 7
        const double q = std::max(2 * flip * (1 - flip), 1e-30);
        const double weight[kTerms] = {(1 - q) * (1 - q), 2 * q * (1 - q), q * q};
        for (int wrong = 0; wrong < kTerms; ++wrong) {
            const double widening = 1 + 2 * wrong * snr_rd; // equation 9
            d_log_height[wrong] = std::log(weight[wrong] / widening);
            d_precision[wrong] = float(1 / widening) / noise;
        }
    }

    /// Of the four symbols, numbered I + 2 Q.
    LINKLAB_INLINE Values<4> likelihoods(const Values<2>& heard) const
    {
        Lanes distance[4], least = all(INFINITY);
        for (int x = 0; x < 4; ++x) {
            const cf point = qpsk(x & 1, x & 2);
            const Lanes i = heard.at[0] - point.real(), q = heard.at[1] - point.imag();
            distance[x] = i * i + q * q;
            least = -larger(-least, -distance[x]);
        }
        Lanes peak = all(-INFINITY);
        for (int term = 0; term < kTerms; ++term)
            peak = larger(peak, d_log_height[term] - least * d_precision[term]);
        Values<4> sum = {};
        for (int x = 0; x < 4; ++x)
            for (int term = 0; term < kTerms; ++term)
                sum.at[x] += decay(d_log_height[term] - distance[x] * d_precision[term] - peak,
                                   kLeastParity);
        return sum;
    }

private:
    Lanes d_precision[kTerms];
    float d_log_height[kTerms];
};

/// The mixture ties I to Q, so the chain runs over whole symbols.
LINKLAB_VECTORISED void decode(Shape shape, Heard source, Heard relay, double snr_sr, double snr_rd,
                               float* soft)
{
    Chain<4> chain(shape.symbols);
    const float least = std::exp(kLeastSymbol);
    for (size_t first = 0; first < shape.frames; first += kLanes) {
        const Group group(shape, first);
        const Lanes scale = kSoftScale / group.of_frames(source.noise);
        const Mixture mixture(group.of_frames(relay.noise), snr_sr, snr_rd);
        for (size_t n = 0; n < shape.symbols; ++n) {
            const Values<2> direct = group.load(source.symbols, n, scale);
            const Values<2> i = likelihoods(direct.at[0], kLeastSymbol),
                            q = likelihoods(direct.at[1], kLeastSymbol);
            for (int x = 0; x < 4; ++x)
                chain.own[n].at[x] = larger(i.at[x & 1] * q.at[x >> 1], all(least));
            chain.parity[n] = mixture.likelihoods(group.load(relay.symbols, n, all(1)));
        }
        chain.pass();
        for (size_t n = 0; n < shape.symbols; ++n) {
            Lanes p[4];
            for (int x = 0; x < 4; ++x)
                p[x] = chain.own[n].at[x] * chain.extrinsic(n, x);
            group.store(logarithm((p[1] + p[3]) / (p[0] + p[2])), soft, 2, 2 * n);
            group.store(logarithm((p[2] + p[3]) / (p[0] + p[1])), soft, 2, 2 * n + 1);
        }
    }
}

} // namespace

void decode_paper(Shape shape, Heard source, Heard relay, double snr_sr, double snr_rd, float* soft)
{
    decode(shape, source, relay, in_range("the source-relay SNR", snr_sr, 1e-20, 1e20),
           in_range("the relay-destination SNR", snr_rd, 1e-20, 1e20), soft);
}

} // namespace gr::linklab::relay
