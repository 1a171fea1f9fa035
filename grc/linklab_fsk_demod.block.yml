id: linklab_fsk_demod

label: Square-Wave FSK Demodulator

category: '[linklab]/Modem'

parameters:
- id: sample_rate
  label: Sample rate (S/s)
  dtype: real
  default: samp_rate
- id: tone0_hz
  label: Tone for 0 (Hz)
  dtype: real
  default: '250'
- id: tone1_hz
  label: Tone for 1 (Hz)
  dtype: real
  default: '625'
- id: symbol_s
  label: Symbol (s)
  dtype: real
  default: '0.04'
- id: samples_per_symbol
  label: Output samples a symbol
  dtype: int
  default: '20'

inputs:
- label: in
  domain: stream
  dtype: float

outputs:
- label: soft
  domain: stream
  dtype: float

asserts:
- ${ 0 < sample_rate <= 1e10 }
- ${ 0 <= tone0_hz <= sample_rate / 2 }
- ${ 0 <= tone1_hz <= sample_rate / 2 }
- ${ tone0_hz != tone1_hz }
- ${ sample_rate * symbol_s <= 1e8 * samples_per_symbol }
- ${ 1 <= samples_per_symbol <= min(1000, sample_rate * symbol_s) }
- ${ abs(sample_rate * symbol_s / samples_per_symbol - round(sample_rate * symbol_s / samples_per_symbol)) < 1e-6 }

templates:
  imports: from gnuradio import linklab
  make: linklab.fsk_demod(sample_rate=${sample_rate}, tone0_hz=${tone0_hz}, tone1_hz=${tone1_hz}, symbol_s=${symbol_s}, samples_per_symbol=${samples_per_symbol})

documentation: |
  Non-coherent detection of two tones, square or sine, by their fundamentals.

  In: a real signal.
  soft: the amplitude of the tone for 1 less that of the tone for 0, over the symbol's length that ends there. A square wave of ±1 gives ±1.27.

  The input samples in a symbol must be a whole multiple of the output samples.

file_format: 1
