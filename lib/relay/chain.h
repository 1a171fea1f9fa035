// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "relay/lanes.h"

namespace gr::linklab::relay {

// The least log-likelihoods, against the likeliest value's. They keep every product a normal float.
// A symbol can outvote its two parities, as it does without the limits when the relay has erred.
constexpr float kLeastParity = -18, kLeastSymbol = -42;

/// Sum-product message passing on the paper's Figure 2 (equations 12 to 15), for variables of N
/// values: bits or QPSK symbols. The graph has no cycle, so one pass each way is exact.
template <int N>
class Chain {
public:
    explicit Chain(size_t length)
        : own(length), parity(length), d_forward(length), d_backward(length)
    {
    }

    /// Likelihoods of each variable, and of its XOR with the next. The last one's next is 0.
    std::vector<Values<N>> own, parity;

    /// Returns the log-likelihood of all that was heard. The two directions share a loop, so that
    /// the processor has one to work on while the other waits for a result.
    LINKLAB_INLINE Lanes pass()
    {
        Lanes evidence = {};
        Values<N> forward, backward = {{all(1)}};
        for (Lanes& value : forward.at)
            value = all(1);
        for (size_t n = 0, m = own.size(); m-- > 0; ++n) {
            d_forward[n] = forward;
            evidence += logarithm(absorb(forward, own[n]));
            check(forward, parity[n]);

            check(backward, parity[m]);
            d_backward[m] = backward;
            absorb(backward, own[m]);
        }
        return evidence + logarithm(forward.at[0]);
    }

    /// What all else says of variable `n` being `x`, after pass().
    LINKLAB_INLINE Lanes extrinsic(size_t n, int x) const
    {
        return d_forward[n].at[x] * d_backward[n].at[x];
    }

private:
    /// Equation 12. Returns the sum by which it has divided.
    static LINKLAB_INLINE Lanes absorb(Values<N>& message, const Values<N>& likelihood)
    {
        Lanes sum = message.at[0] *= likelihood.at[0];
        for (int x = 1; x < N; ++x)
            sum += message.at[x] *= likelihood.at[x];
        const Lanes scale = 1 / sum;
        for (Lanes& value : message.at)
            value *= scale;
        return sum;
    }

    /// Equation 13.
    static LINKLAB_INLINE void check(Values<N>& message, const Values<N>& likelihood)
    {
        Values<N> out;
        for (int x = 0; x < N; ++x) {
            out.at[x] = message.at[0] * likelihood.at[x];
            for (int y = 1; y < N; ++y)
                out.at[x] += message.at[y] * likelihood.at[x ^ y];
        }
        message = out;
    }

    std::vector<Values<N>> d_forward, d_backward;
};

/// The likelihoods of 0 and 1, of which the larger is 1.
LINKLAB_INLINE Values<2> likelihoods(const Lanes& soft, float least)
{
    const Lanes lesser = decay(-larger(soft, -soft), least);
    return {{soft > 0 ? lesser : all(1), soft > 0 ? all(1) : lesser}};
}

} // namespace gr::linklab::relay
