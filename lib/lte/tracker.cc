// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/linklab/lte/tracker.h>

#include "dsp/math.h"
#include "lte/loops.h"
#include "lte/ofdm.h"
#include "lte/schedule.h"

namespace gr::linklab::lte {

struct Tracker::State {
    State(double sample_rate, const Cell& cell, int64_t first)
        : rate(sample_rate), n_rb(held_resource_blocks(cell, rate)), ofdm(rate, n_rb),
          loops(cell, n_rb), steps(frame_schedule(cell, n_rb)), estimates(4 * n_rb),
          position(first), origin(first)
    {
        const double frame_length = kFrameS * samples_per_second();
        half_start = cell.frame_start_s * rate - static_cast<double>(first);
        half_start -= frame_length * std::ceil(half_start / frame_length);
        ofdm.tune(cell.cfo_hz, cell.clock_ppm);
        place_window();
    }

    double samples_per_second() const { return rate * (1 + loops.cell().clock_ppm * 1e-6); }

    void place_window()
    {
        body = half_start + steps[index].body_s * samples_per_second();
        window = origin + std::llround(body - ofdm.lead(loops.cell()));
    }

    bool wanted() const
    {
        return steps[steps[index].leader].in_use || steps[index].due_for_look(frame);
    }

    void advance()
    {
        const int half = steps[index].place.slot / 10;
        index = (index + 1) % steps.size();
        frame += index == 0;
        if (steps[index].place.slot / 10 != half) {
            double length = kHalfFrameS * samples_per_second();
            const double cfo_hz = loops.cell().cfo_hz;
            length += loops.close_half_frame() * rate;
            carrier_turns = std::fmod(carrier_turns + cfo_hz * length / rate, 1.0);
            const double whole = std::floor(half_start + length);
            origin += static_cast<int64_t>(whole);
            half_start += length - whole;
            ofdm.tune(loops.cell().cfo_hz, loops.cell().clock_ppm);
        }
        place_window();
    }

    /// About where the next step's window lies, or null if that is not well within the `count`.
    const cf* next_window(const cf* samples, int64_t count) const
    {
        const double apart_s = steps[(index + 1) % steps.size()].body_s - steps[index].body_s;
        const auto apart = static_cast<int64_t>((apart_s + kHalfFrameS * (apart_s < 0)) * rate);
        return apart + 2 * static_cast<int64_t>(ofdm.window_length()) <= count ? samples + apart
                                                                               : nullptr;
    }

    void measure(const cf* samples, int64_t count, const Sink& sink)
    {
        Step& step = steps[index];
        const Cell& cell = loops.cell();
        const auto start = static_cast<double>(window - origin);
        const double middle = start + ofdm.window_length() / 2.0 - half_start;
        const cf* grid =
            ofdm.run(samples, body - start, carrier_turns + cell.cfo_hz * middle / rate,
                     next_window(samples, count));
        if (!std::isfinite(power(grid[0]))) // one NaN spoils every subcarrier
            return;
        if (step.ports == 0)
            return loops.add_sync(grid);

        PilotSymbol symbol{(origin + body) / rate + kSymbolS / 2,
                           step.place.slot,
                           step.place.symbol,
                           step.first_port,
                           step.ports,
                           n_rb,
                           {},
                           estimates.data(),
                           grid};
        for (int port = 0; port < step.ports; ++port) {
            symbol.offsets[port] = crs_offset(cell, step.place, step.first_port + port);
            take_pilots(grid, symbol.offsets[port], step.conjugates, &estimates[2 * n_rb * port]);
        }
        if (step.due_for_look(frame))
            step.learn(loops.likeness(symbol));
        if (!steps[step.leader].in_use)
            return;
        if (step.first_port == 0)
            loops.add_pilots(symbol);
        sink(symbol);
    }

    double rate;
    int n_rb;
    OfdmDemodulator ofdm;
    Loops loops;
    std::vector<Step> steps;
    volk::vector<cf> estimates, carried; // `carried` is a window that an earlier call began
    size_t index = 0;
    int64_t frame = 0;
    // Sample counts are whole; fractions are kept near `origin`, so precision never runs out.
    int64_t position, origin, window = 0;
    double half_start = 0, body = 0, carrier_turns = 0;
};

Tracker::Tracker(double sample_rate, const Cell& cell, int64_t position)
{
    in_range("the sample rate", sample_rate, kLowestAcceptedRate, kMaxSampleRate);
    in_range("the cell identity", cell.pci, 0, 503);
    in_range("the cell's resource blocks", cell.n_rb, 6, 110);
    in_range("the cell's ports", cell.ports, 1, 4);
    in_range("the carrier offset in Hz", cell.cfo_hz, -sample_rate, sample_rate);
    in_range("the clock error in ppm", cell.clock_ppm, -1000, 1000);
    in_range("the frame start in seconds", cell.frame_start_s, -1e10, 1e10);
    d_state = std::make_unique<State>(sample_rate, cell, position);
}

Tracker::~Tracker() = default;

size_t Tracker::process(const cf* samples, size_t count, const Sink& sink)
{
    State& s = *d_state;
    const int64_t first = s.position, end = first + static_cast<int64_t>(count);
    int64_t used = first;
    // A step is left only once the input has reached it, so that a loss falls on the same sample
    // however the input is cut.
    while (loss().empty() && s.window < end) {
        const auto carried = static_cast<int64_t>(s.carried.size());
        used = std::max(used, s.window);
        if (s.window + carried >= first && s.wanted()) {
            const int64_t stop = s.window + static_cast<int64_t>(s.ofdm.window_length());
            used = std::min(stop, end);
            if (carried == 0 && stop <= end) {
                s.measure(samples + (s.window - first), end - s.window, sink);
            }
            else {
                s.carried.insert(s.carried.end(), samples + (s.window + carried - first),
                                 samples + (used - first));
                if (stop > end)
                    break;
                s.measure(s.carried.data(), 0, sink);
                s.carried.clear();
            }
        }
        s.advance();
    }
    s.position = loss().empty() ? end : used;
    return s.position - first;
}

void Tracker::skip(int64_t count)
{
    d_state->carried.clear();
    d_state->position += count;
}

const std::string& Tracker::loss() const
{
    return d_state->loops.loss();
}

Cell Tracker::cell() const
{
    const State& s = *d_state;
    Cell cell = s.loops.cell();
    cell.frame_start_s =
        (s.origin + s.half_start) / s.rate - s.steps[s.index].place.slot / 10 * kHalfFrameS;
    return cell;
}

unsigned Tracker::downlink_subframes() const
{
    unsigned mask = 0;
    for (const Step& step : d_state->steps)
        if (step.place.slot % 2 && step.place.symbol == late_pilot_symbol(d_state->loops.cell()) &&
            step.in_use)
            mask |= 1u << step.place.slot / 2;
    return mask;
}

} // namespace gr::linklab::lte
