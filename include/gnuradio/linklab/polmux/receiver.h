// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/polmux/frame.h>

#include <memory>
#include <string>
#include <vector>

namespace gr::linklab::polmux {

constexpr double kLowestRate = 11025, kHighestRate = 384000;

/// Stereo audio in, frames out. The result does not depend on how the input is cut.
class LINKLAB_API Receiver {
public:
    /// `receiver` is "best", "paper" (the report's chain) or "mmse" (that chain with MMSE).
    Receiver(double sample_rate, const std::string& receiver);
    ~Receiver();

    std::vector<Frame> process(const float* left, const float* right, size_t count);

    /// Ends the stream, and gives the frames that it still held. Later input is ignored.
    std::vector<Frame> finish();

private:
    struct State;
    std::unique_ptr<State> d_state;
};

} // namespace gr::linklab::polmux
