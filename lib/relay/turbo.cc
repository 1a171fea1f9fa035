// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/linklab/relay/turbo.h>

#include "relay/lanes.h"

#include <numeric>

namespace gr::linklab::relay {
namespace {

constexpr int kStates = 4, kIterations = 6;
constexpr float kDamping = 0.75f; // the usual cure for max-log's overconfidence
constexpr float kImpossible = -1e35f;

struct Branch {
    int next;
    bool parity;
};

/// Feedback 1 + D + D^2, and parity 1 + D^2.
constexpr Branch branch(int state, bool bit)
{
    const int last = state & 1, before = state >> 1, fed = bit ^ last ^ before;
    return {last << 1 | fed, fed != before};
}

template <typename BitAt>
void encode_frame(size_t count, BitAt bit_at, cf* sent)
{
    int state = 0;
    for (size_t n = 0; n < count; ++n) {
        const bool bit = bit_at(n);
        const Branch taken = branch(state, bit);
        sent[n] = qpsk(bit, taken.parity);
        state = taken.next;
    }
}

/// One of the two codes, for a group of frames.
struct Constituent {
    explicit Constituent(size_t symbols)
        : heard(symbols), prior(symbols), extrinsic(symbols), forward(symbols)
    {
    }

    LINKLAB_INLINE void load(const Group& group, const cf* symbols, const Lanes& scale)
    {
        for (size_t n = 0; n < heard.size(); ++n) {
            heard[n] = group.load(symbols, n, scale);
            prior[n] = {};
        }
    }

    /// Max-log BCJR.
    LINKLAB_INLINE void pass()
    {
        const Lanes never = all(kImpossible);
        Values<kStates> metric = {{all(0), never, never, never}};
        for (size_t n = 0; n < heard.size(); ++n) {
            forward[n] = metric;
            Values<kStates> next = {{never, never, never, never}};
#pragma GCC unroll 8
            for (int way = 0; way < 2 * kStates; ++way) {
                const Branch taken = branch(way / 2, way % 2);
                next.at[taken.next] =
                    larger(next.at[taken.next], metric.at[way / 2] + gain(n, way));
            }
            for (int state = 0; state < kStates; ++state)
                metric.at[state] = next.at[state] - next.at[0];
        }
        metric = {};
        for (size_t n = heard.size(); n-- > 0;) {
            Values<kStates> earlier = {{never, never, never, never}};
            Lanes best[2] = {never, never};
#pragma GCC unroll 8
            for (int way = 0; way < 2 * kStates; ++way) {
                const Lanes onward = gain(n, way) + metric.at[branch(way / 2, way % 2).next];
                earlier.at[way / 2] = larger(earlier.at[way / 2], onward);
                best[way % 2] = larger(best[way % 2], forward[n].at[way / 2] + onward);
            }
            extrinsic[n].at[0] = best[1] - best[0] - heard[n].at[0] - prior[n].at[0];
            for (int state = 0; state < kStates; ++state)
                metric.at[state] = earlier.at[state] - earlier.at[0];
        }
    }

    /// Of leaving state `way` / 2 with bit `way` % 2.
    LINKLAB_INLINE Lanes gain(size_t n, int way) const
    {
        return (way % 2 ? heard[n].at[0] + prior[n].at[0] : all(0)) +
               (branch(way / 2, way % 2).parity ? heard[n].at[1] : all(0));
    }

    /// What this code tells the other: its own copy of the bit, and what its parities add.
    LINKLAB_INLINE Lanes news(size_t n) const
    {
        return heard[n].at[0] + kDamping * extrinsic[n].at[0];
    }

    LINKLAB_INLINE void store(const Group& group, float* soft) const
    {
        for (size_t n = 0; n < heard.size(); ++n)
            group.store(heard[n].at[0] + prior[n].at[0] + extrinsic[n].at[0], soft, 1, n);
    }

    std::vector<Values<2>> heard; ///< the bit's soft value, and its parity's
    std::vector<Values<1>> prior, extrinsic;
    std::vector<Values<kStates>> forward;
};

LINKLAB_VECTORISED void decode_alone(Shape shape, const cf* heard, float* soft)
{
    Constituent code(shape.symbols);
    for (size_t first = 0; first < shape.frames; first += kLanes) {
        const Group group(shape, first);
        code.load(group, heard, all(1));
        code.pass();
        code.store(group, soft);
    }
}

LINKLAB_VECTORISED void decode_both(Shape shape, const size_t* order, Heard source, Heard relay,
                                    float* soft)
{
    Constituent straight(shape.symbols), shuffled(shape.symbols);
    for (size_t first = 0; first < shape.frames; first += kLanes) {
        const Group group(shape, first);
        straight.load(group, source.symbols, kSoftScale / group.of_frames(source.noise));
        shuffled.load(group, relay.symbols, kSoftScale / group.of_frames(relay.noise));
        straight.pass();
        for (int iteration = 0; iteration < kIterations; ++iteration) {
            for (size_t n = 0; n < shape.symbols; ++n)
                shuffled.prior[n].at[0] = straight.news(order[n]);
            shuffled.pass();
            for (size_t n = 0; n < shape.symbols; ++n)
                straight.prior[order[n]].at[0] = shuffled.news(n);
            straight.pass();
        }
        straight.store(group, soft);
    }
}

} // namespace

TurboCode::TurboCode(std::vector<size_t> order) : d_order(std::move(order))
{
    std::vector<size_t> sorted = d_order, counted(d_order.size());
    std::sort(sorted.begin(), sorted.end());
    std::iota(counted.begin(), counted.end(), 0);
    if (sorted.empty() || sorted != counted)
        throw std::invalid_argument("an interleaver must hold each of 0 to its length - 1 once");
}

void TurboCode::encode(size_t frames, const uint8_t* bits, cf* sent) const
{
    for (size_t start = 0; start < frames * symbols(); start += symbols())
        encode_frame(symbols(), [&](size_t n) { return bits[start + n] != 0; }, sent + start);
}

void TurboCode::forward(size_t frames, const cf* heard, cf* sent) const
{
    std::vector<float> soft(frames * symbols());
    decode_alone({frames, symbols()}, heard, soft.data());
    for (size_t start = 0; start < soft.size(); start += symbols())
        encode_frame(
            symbols(), [&](size_t n) { return soft[start + d_order[n]] > 0; }, sent + start);
}

void TurboCode::decode(size_t frames, Heard source, Heard relay, float* soft) const
{
    decode_both({frames, symbols()}, d_order.data(), source, relay, soft);
}

} // namespace gr::linklab::relay
