// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver that plays a cf32 file over and over, with time stamps and with faults.
// gr-soapy opens it as driver=linklab, and UHD as type=soapy,driver=linklab. Its arguments:
//
//   file=PATH        the samples; they are heard only within the stream's bandwidth of `carrier`
//   rate=HZ          the file's rate, and the only one that the device can do
//   carrier=HZ       where the file is centred
//   speed=X          times real time; 0, the default, is as fast as it is read
//   overflow_every=S, overflow_for=S   lose samples, and say so
//   stall_at=S       stop sending
//   vanish_at=S      fail every read
//   clock=HZ         a master clock; the oscillator can then be set off the stream's centre
//   leak=X           the oscillator's leak
//
// 45 dB of gain plays the file as it is; full scale clips.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <complex>
#include <fstream>
#include <random>
#include <thread>

namespace {

using cf = std::complex<float>;
using Clock = std::chrono::steady_clock;
using SoapySDR::Kwargs;
using Names = std::vector<std::string>;

class VirtualRadio : public SoapySDR::Device {
public:
    explicit VirtualRadio(const Kwargs& args)
        : d_args(args), d_file(args.at("file"), std::ios::binary)
    {
        if (d_file.peek() == EOF)
            throw std::runtime_error("the virtual radio cannot read " + args.at("file"));
    }

    std::string getDriverKey() const override { return "linklab"; }
    std::string getHardwareKey() const override { return "virtual radio"; }
    size_t getNumChannels(int direction) const override { return direction == SOAPY_SDR_RX; }
    bool hasHardwareTime(const std::string&) const override { return true; }
    long long getHardwareTime(const std::string&) const override { return nanoseconds(); }
    double getMasterClockRate() const override { return number("clock", d_rate); }

    Names listAntennas(int, size_t) const override { return {"TX/RX", "RX2"}; }
    std::string getAntenna(int, size_t) const override { return d_antenna; }
    void setAntenna(int, size_t, const std::string& name) override { d_antenna = name; }

    Names listGains(int, size_t) const override { return {"PGA"}; }
    SoapySDR::Range getGainRange(int, size_t, const std::string&) const override
    {
        return {0, 76, 1};
    }
    double getGain(int, size_t, const std::string&) const override { return d_gain; }
    void setGain(int, size_t, const std::string&, double gain) override { d_gain = gain; }

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        return {{d_rate, d_rate}};
    }
    double getSampleRate(int, size_t) const override { return d_rate; }

    Names listFrequencies(int, size_t) const override
    {
        return d_args.count("clock") ? Names{"RF", "BB"} : Names{"RF"};
    }
    SoapySDR::RangeList getFrequencyRange(int, size_t, const std::string& name) const override
    {
        const double reach = number("clock", 0) / 2;
        return {name == "RF" ? SoapySDR::Range(70e6, 6e9) : SoapySDR::Range(-reach, reach)};
    }
    double getFrequency(int, size_t, const std::string& name) const override
    {
        return name == "RF" ? d_oscillator : d_shift;
    }
    void setFrequency(int, size_t, const std::string& name, double hz, const Kwargs&) override
    {
        const auto range = getFrequencyRange(0, 0, name)[0];
        (name == "RF" ? d_oscillator : d_shift) = std::clamp(hz, range.minimum(), range.maximum());
    }

    Names getStreamFormats(int, size_t) const override { return {SOAPY_SDR_CF32}; }
    SoapySDR::Stream* setupStream(int, const std::string& format, const std::vector<size_t>&,
                                  const Kwargs&) override
    {
        if (format != SOAPY_SDR_CF32)
            throw std::runtime_error("the virtual radio gives only CF32");
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return 16384; }
    int activateStream(SoapySDR::Stream*, int, long long, size_t) override
    {
        d_active = true;
        d_started = Clock::now();
        d_first = d_position;
        return 0;
    }
    int deactivateStream(SoapySDR::Stream*, int, long long) override
    {
        d_active = false;
        return 0;
    }

    int readStream(SoapySDR::Stream*, void* const* buffers, size_t room, int& flags,
                   long long& time, long timeout_us) override
    {
        const double now = d_position / d_rate;
        if (!d_active || now >= number("stall_at", 1e30)) {
            std::this_thread::sleep_for(std::chrono::microseconds(timeout_us));
            return SOAPY_SDR_TIMEOUT;
        }
        if (now >= number("vanish_at", 1e30))
            return SOAPY_SDR_STREAM_ERROR;

        size_t count = std::min(room, getStreamMTU(nullptr));
        if (const long long period = std::llround(number("overflow_every", 0) * d_rate)) {
            if (d_position > 0 && d_position % period == 0) {
                std::vector<cf> lost(std::llround(number("overflow_for", 0.005) * d_rate));
                play(lost.data(), lost.size());
                return SOAPY_SDR_OVERFLOW;
            }
            count = std::min<long long>(count, period - d_position % period);
        }
        if (const double speed = number("speed", 0))
            std::this_thread::sleep_until(
                d_started + std::chrono::duration<double>((d_position - d_first) / d_rate / speed));
        time = nanoseconds();
        flags |= SOAPY_SDR_HAS_TIME;
        play(static_cast<cf*>(buffers[0]), count);
        return static_cast<int>(count);
    }

private:
    double number(const std::string& key, double otherwise) const
    {
        return d_args.count(key) ? std::stod(d_args.at(key)) : otherwise;
    }

    long long nanoseconds() const { return std::llround(1e12 + d_position * (1e9 / d_rate)); }

    void play(cf* out, size_t count)
    {
        for (size_t done = 0; done < count; done += d_file.gcount() / sizeof(cf)) {
            if (d_file.peek() == EOF) {
                d_file.clear();
                d_file.seekg(0);
            }
            d_file.read(reinterpret_cast<char*>(out + done), (count - done) * sizeof(cf));
        }
        // UHD's DSP frequency is how far the stream's centre lies below the oscillator.
        const double centre = d_oscillator - d_shift, offset = number("carrier", centre) - centre;
        const bool heard = std::abs(offset) < d_rate / 2;
        const auto level = static_cast<float>(std::pow(10, (d_gain - 45) / 20));
        const auto leak =
            static_cast<float>(std::abs(d_shift) < d_rate / 2 ? number("leak", 0) : 0);
        const auto step = std::polar(1.0, 2 * M_PI * offset / d_rate);
        auto phasor = std::polar(1.0, 2 * M_PI * std::fmod(offset / d_rate * d_position, 1.0));
        std::uniform_real_distribution<float> noise(-0.01f, 0.01f);
        for (size_t i = 0; i < count; ++i, phasor *= step) {
            const cf value =
                level * (heard ? out[i] * cf(phasor) : cf(noise(d_random), noise(d_random))) + leak;
            out[i] = {std::clamp(value.real(), -1.0f, 1.0f), std::clamp(value.imag(), -1.0f, 1.0f)};
        }
        d_position += count;
    }

    Kwargs d_args;
    std::ifstream d_file;
    double d_rate = number("rate", 1.92e6), d_gain = 0, d_oscillator = 1e9, d_shift = 0;
    std::string d_antenna = "RX2";
    bool d_active = false;
    long long d_position = 0, d_first = 0;
    Clock::time_point d_started;
    std::minstd_rand d_random;
};

const SoapySDR::Registry registration(
    "linklab",
    [](const Kwargs& args) {
        return args.count("file") ? SoapySDR::KwargsList{args} : SoapySDR::KwargsList{};
    },
    [](const Kwargs& args) -> SoapySDR::Device* { return new VirtualRadio(args); },
    SOAPY_SDR_ABI_VERSION);

} // namespace
