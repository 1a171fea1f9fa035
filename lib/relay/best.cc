// SPDX-License-Identifier: GPL-3.0-or-later
#include "relay/chain.h"

namespace gr::linklab::relay {
namespace {

/// The relay's SNR in one frame is taken to lie in one of these bins, which end and are represented
/// at these dB. They span what matters: from a coin's toss to no error in any frame.
struct Bin {
    double end_db, typical_db;
};
constexpr Bin kBins[] = {{-10, -13}, {-5, -7}, {-1.5, -3},   {1.5, 0},      {4, 2.8},
                         {6.5, 5.3}, {9, 7.7}, {11.5, 10.1}, {INFINITY, 15}};
constexpr double kLeastPrior = 1e-12; // a bin less likely is not tried

double from_db(double db)
{
    return std::pow(10, db / 10);
}

/// QPSK's bit error rate. The floor is below what a chain can tell from none.
float flip_chance(double snr)
{
    return std::max(std::erfc(std::sqrt(snr / 2)) / 2, 1e-17);
}

/// For one group of frames, what the relay says of each bit, averaged over guesses at its fade.
///
/// The chains run over the relay's own bits, of which its parities are exact. Each of those is the
/// source's bit, flipped with a chance that the fade sets.
class FadeAverage {
public:
    explicit FadeAverage(size_t symbols) : d_rails{Rail(symbols), Rail(symbols)} {}

    LINKLAB_INLINE void start(const Group& group, Heard source, Heard relay)
    {
        const Lanes source_scale = kSoftScale / group.of_frames(source.noise),
                    relay_scale = kSoftScale / group.of_frames(relay.noise);
        for (size_t n = 0; n < d_rails[0].bits.size(); ++n) {
            const Values<2> direct = group.load(source.symbols, n, source_scale),
                            parity = group.load(relay.symbols, n, relay_scale);
            for (int r = 0; r < 2; ++r) {
                d_rails[r].bits[n] = {likelihoods(direct.at[r], kLeastSymbol), {}, direct.at[r]};
                d_rails[r].chain.parity[n] = likelihoods(parity.at[r], kLeastParity);
            }
        }
        d_peak = all(-INFINITY);
    }

    LINKLAB_INLINE void add(const Lanes& flip, float log_prior)
    {
        Lanes evidence = all(log_prior);
        for (Rail& rail : d_rails) {
            for (size_t n = 0; n < rail.bits.size(); ++n)
                rail.chain.own[n] = flipped(rail.bits[n].direct, flip);
            evidence += rail.chain.pass();
        }
        const Lanes peak = larger(d_peak, evidence);
        const Lanes kept = decay(d_peak - peak, kLeastSymbol),
                    weight = decay(evidence - peak, kLeastSymbol);
        d_peak = peak;
        for (Rail& rail : d_rails)
            for (size_t n = 0; n < rail.bits.size(); ++n) {
                Bit& bit = rail.bits[n];
                const Values<2> says =
                    flipped({{rail.chain.extrinsic(n, 0), rail.chain.extrinsic(n, 1)}}, flip);
                const Lanes share =
                    weight / (says.at[0] * bit.direct.at[0] + says.at[1] * bit.direct.at[1]);
                for (int x = 0; x < 2; ++x)
                    bit.relayed.at[x] = bit.relayed.at[x] * kept + says.at[x] * share;
            }
    }

    LINKLAB_INLINE void store(const Group& group, float* soft) const
    {
        for (size_t n = 0; n < d_rails[0].bits.size(); ++n)
            for (int r = 0; r < 2; ++r) {
                const Bit& bit = d_rails[r].bits[n];
                group.store(bit.soft + logarithm(bit.relayed.at[1] / bit.relayed.at[0]), soft, 2,
                            2 * n + r);
            }
    }

private:
    struct Bit {
        Values<2> direct, relayed;
        Lanes soft; ///< `direct`, with no limit
    };
    /// I or Q.
    struct Rail {
        explicit Rail(size_t symbols) : chain(symbols), bits(symbols) {}
        Chain<2> chain;
        std::vector<Bit> bits;
    };

    static LINKLAB_INLINE Values<2> flipped(const Values<2>& p, const Lanes& flip)
    {
        const Lanes stay = 1 - flip;
        return {{p.at[0] * stay + p.at[1] * flip, p.at[1] * stay + p.at[0] * flip}};
    }

    Rail d_rails[2];
    alignas(sizeof(Lanes)) Lanes d_peak = {}; ///< the largest evidence so far
};

struct Guess {
    float flip, log_prior;
};

LINKLAB_VECTORISED void average(Shape shape, Heard source, Heard relay,
                                const std::vector<Guess>& guesses, float* soft)
{
    FadeAverage fades(shape.symbols);
    for (size_t first = 0; first < shape.frames; first += kLanes) {
        const Group group(shape, first);
        fades.start(group, source, relay);
        for (const Guess& guess : guesses)
            fades.add(all(guess.flip), guess.log_prior);
        fades.store(group, soft);
    }
}

LINKLAB_VECTORISED void know(Shape shape, Heard source, Heard relay, const float* flips,
                             float* soft)
{
    FadeAverage fades(shape.symbols);
    for (size_t first = 0; first < shape.frames; first += kLanes) {
        const Group group(shape, first);
        fades.start(group, source, relay);
        fades.add(group.of_frames(flips), 0);
        fades.store(group, soft);
    }
}

} // namespace

void decode_best(Shape shape, Heard source, Heard relay, double snr_sr, float* soft)
{
    in_range("the source-relay SNR", snr_sr, 1e-20, 1e20);
    std::vector<Guess> guesses;
    double above = 1; // Rayleigh's chance of an SNR above the bin's start
    for (const Bin& bin : kBins) {
        const double beyond = std::exp(-from_db(bin.end_db) / snr_sr);
        if (above - beyond > kLeastPrior)
            guesses.push_back(
                {flip_chance(from_db(bin.typical_db)), float(std::log(above - beyond))});
        above = beyond;
    }
    average(shape, source, relay, guesses, soft);
}

void decode_known_fade(Shape shape, Heard source, Heard relay, const float* relay_noise,
                       float* soft)
{
    std::vector<float> flips(shape.frames);
    for (size_t frame = 0; frame < shape.frames; ++frame)
        flips[frame] = flip_chance(1.0 / relay_noise[frame]);
    know(shape, source, relay, flips.data(), soft);
}

} // namespace gr::linklab::relay
