// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/linklab/lte/front_end.h>

#include "lte/gain_estimator.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::linklab::lte {
namespace {

// A full search costs more CPU than the input it covers lasts, so they are spaced out. Between
// them, a lost cell is sought where it last was, which is cheap.
constexpr double kSearchEveryS = 0.5, kRetryEveryS = 0.125, kRetryReachHz = 10e3;
constexpr int kRetriesPerSearch = 4;
// Any oscillator holds its timing within the prefix for this long.
constexpr double kLongestCoastS = 1;

} // namespace

size_t estimates_length(double sample_rate)
{
    Cell widest;
    widest.n_rb = 100;
    return 4 * held_resource_blocks(widest, sample_rate);
}

FrontEnd::FrontEnd(double sample_rate, const SearchOptions& options, bool use_data)
    : d_rate(sample_rate), d_options(options), d_use_data(use_data)
{
    check(sample_rate, options);
}

FrontEnd::~FrontEnd() = default;

int64_t FrontEnd::samples_in(double seconds) const
{
    return std::llround(seconds * d_rate);
}

void FrontEnd::mark_time(Output& output)
{
    d_latest_time = std::max(d_latest_time, d_position / d_rate - 1e-4); // ahead of no pilot
    output.samples.emplace_back().time = d_latest_time;
    if (d_keep_estimates)
        output.estimates.resize(output.estimates.size() + estimates_length(d_rate));
}

Event& FrontEnd::report(const std::string& type, Output& output)
{
    mark_time(output);
    return output.events.emplace_back(Event{type, d_position / d_rate, output.samples.size() - 1,
                                            d_tracker ? d_tracker->cell() : Cell(), 0, 0, ""});
}

void FrontEnd::process(const cf* samples, size_t count, Output& output)
{
    for (size_t used = 0; used < count;)
        used += d_tracker ? track(samples + used, count - used, output)
                          : gather(samples + used, count - used, output);
}

size_t FrontEnd::track(const cf* samples, size_t count, Output& output)
{
    const size_t room = estimates_length(d_rate);
    count = std::min<size_t>(count, d_next_report - d_position);
    const size_t used = d_tracker->process(samples, count, [&](const PilotSymbol& symbol) {
        output.samples.push_back(d_gains->estimate(symbol));
        d_latest_time = symbol.time;
        if (!d_keep_estimates)
            return;
        output.estimates.resize(output.estimates.size() + room);
        for (int port = 0; port < symbol.ports; ++port)
            std::copy_n(symbol.estimates + 2 * symbol.n_rb * port, 2 * symbol.n_rb,
                        output.estimates.end() - room + port * room / 2);
    });
    d_position += used;
    if (!d_tracker->loss().empty()) {
        lose(d_tracker->loss(), output);
    }
    else if (d_position == d_next_report) {
        report("track", output).downlink_subframes = d_tracker->downlink_subframes();
        d_next_report += samples_in(1);
    }
    return used;
}

void FrontEnd::lose(const std::string& reason, Output& output)
{
    report("loss", output).reason = reason;
    d_last_cell = d_tracker->cell();
    d_tracker.reset();
    d_next_search = d_position;
    d_searches = 0;
}

size_t FrontEnd::gather(const cf* samples, size_t count, Output& output)
{
    if (d_position < d_next_search) {
        count = std::min<size_t>(count, d_next_search - d_position);
        d_position += count;
        return count;
    }
    const size_t whole = samples_in(kSearchS);
    count = std::min(count, whole - d_gathered.size());
    d_gathered.reserve(whole);
    d_gathered.insert(d_gathered.end(), samples, samples + count);
    d_position += count;
    if (d_gathered.size() == whole)
        acquire(output);
    return count;
}

void FrontEnd::acquire(Output& output)
{
    const std::vector<cf> samples = std::exchange(d_gathered, {});
    const int64_t start = d_position - static_cast<int64_t>(samples.size());
    const bool retry = d_had_cell && ++d_searches % kRetriesPerSearch != 0;
    const auto cells = search(
        samples.data(), samples.size(), d_rate,
        retry ? SearchOptions{kRetryReachHz, d_last_cell.cfo_hz, d_last_cell.pci} : d_options);
    if (cells.empty()) {
        const bool constant =
            std::all_of(samples.begin(), samples.end(), [&](cf x) { return x == samples[0]; });
        retry ? mark_time(output)
              : static_cast<void>(report(constant ? "no-signal" : "no-cell", output));
        d_next_search = start + samples_in(d_had_cell ? kRetryEveryS : kSearchEveryS);
        return;
    }

    // A cell that came back late in these samples shows too little of its clock to be tracked.
    Cell cell = cells.front();
    const bool came_late =
        d_had_cell && !d_waited && samples.size() == static_cast<size_t>(samples_in(kSearchS)) &&
        search(samples.data(), samples.size() / 2, d_rate, {kRetryReachHz, cell.cfo_hz, cell.pci})
            .empty();
    if ((d_waited = came_late)) {
        d_last_cell = cell;
        mark_time(output);
        return;
    }
    cell.frame_start_s += start / d_rate;
    d_had_cell = true;
    d_tracker = std::make_unique<Tracker>(d_rate, cell, start);
    d_gains = std::make_unique<GainEstimator>(cell, held_resource_blocks(cell, d_rate), d_use_data);
    d_position = start;
    d_next_report = start + samples_in(1);
    report("cell", output);
    process(samples.data(), samples.size(), output);
}

void FrontEnd::skip(int64_t count, Output& output)
{
    if (count <= 0)
        return;
    if (!d_tracker)
        finish(output);
    report("gap", output).gap_s = count / d_rate;
    if (d_tracker && count > samples_in(kLongestCoastS))
        lose("too many samples were lost", output);
    d_position += count;
    d_gathered.clear();
    d_next_report = std::max(d_next_report, d_position + 1);
    if (d_tracker)
        d_tracker->skip(count);
}

void FrontEnd::finish(Output& output)
{
    if (static_cast<int64_t>(d_gathered.size()) >= samples_in(kShortestSearchS))
        acquire(output);
    mark_time(output);
}

} // namespace gr::linklab::lte
