# Written by tools/generate_settings.py.
id: variable_mimo_harq_link_config
label: Link Config
category: '[MIMO HARQ]'
flags: [show_id, python]
parameters:
- {id: antennas, label: Antennas, dtype: string, default: 2x2, hide: none}
- {id: layers, label: Layers, dtype: int, default: '0', hide: part}
- {id: rate, label: Rate, dtype: real, default: '7680000.0', hide: none}
- {id: scheme, label: Scheme, dtype: string, default: mmarq, hide: none}
- id: detector
  label: Detector
  dtype: string
  default: mmse-sic
  options: [zf, mmse, zf-sic, mmse-sic]
  hide: none
- id: combining
  label: Combining
  dtype: string
  default: ir
  options: [ir, chase]
  hide: part
- {id: target_error, label: Target Error, dtype: real, default: '0.1', hide: part}
- {id: max_retransmissions, label: Max Retransmissions, dtype: int, default: '8', hide: part}
- {id: feedback_delay, label: Feedback Delay, dtype: int, default: '4', hide: part}
- {id: acknowledged, label: Acknowledged, dtype: bool, default: 'True', hide: part}
- {id: iterations, label: Iterations, dtype: int, default: '8', hide: part}
- {id: fft_size, label: FFT Size, dtype: int, default: '0', category: Waveform, hide: part}
- {id: cyclic_prefix, label: Cyclic Prefix, dtype: int, default: '0', category: Waveform, hide: part}
- {id: symbols, label: Symbols, dtype: int, default: '14', category: Waveform, hide: part}
- {id: pilot_spacing, label: Pilot Spacing, dtype: int, default: '6', category: Waveform, hide: part}
- {id: pilot_symbols, label: Pilot Symbols, dtype: int, default: '2', category: Waveform, hide: part}
- {id: header_elements, label: Header Elements, dtype: int, default: '0', category: Waveform, hide: part}
- {id: amplitude, label: Amplitude, dtype: real, default: '0.25', category: Waveform, hide: part}
value: ${ mimo_harq.LinkConfig(antennas=antennas, layers=layers, rate=rate, scheme=scheme, detector=detector,
  combining=combining, target_error=target_error, max_retransmissions=max_retransmissions, feedback_delay=feedback_delay,
  acknowledged=acknowledged, iterations=iterations, fft_size=fft_size, cyclic_prefix=cyclic_prefix, symbols=symbols,
  pilot_spacing=pilot_spacing, pilot_symbols=pilot_symbols, header_elements=header_elements, amplitude=amplitude)
  }
asserts: ['${ 0 <= layers <= 4 }', '${ 100000.0 <= rate <= 250000000.0 }', '${ 0.001 <= target_error <=
    0.95 }', '${ 0 <= max_retransmissions <= 100 }', '${ 2 <= feedback_delay <= 32 }', '${ 1 <= iterations
    <= 64 }', '${ 0 <= fft_size <= 2048 }', '${ 0 <= cyclic_prefix <= 512 }', '${ 7 <= symbols <= 100
    }', '${ 5 <= pilot_spacing <= 12 }', '${ 2 <= pilot_symbols <= 49 }', '${ 0 <= header_elements <=
    12000 }', '${ 0.001 <= amplitude <= 1 }', '${ mimo_harq.LinkConfig(antennas=antennas, layers=layers,
    rate=rate, scheme=scheme, detector=detector, combining=combining, target_error=target_error, max_retransmissions=max_retransmissions,
    feedback_delay=feedback_delay, acknowledged=acknowledged, iterations=iterations, fft_size=fft_size,
    cyclic_prefix=cyclic_prefix, symbols=symbols, pilot_spacing=pilot_spacing, pilot_symbols=pilot_symbols,
    header_elements=header_elements, amplitude=amplitude) }']
templates: {imports: from gnuradio import mimo_harq, var_make: 'self.${id} = ${id} = mimo_harq.LinkConfig(antennas=${antennas},
    layers=${layers}, rate=${rate}, scheme=${scheme}, detector=${detector}, combining=${combining}, target_error=${target_error},
    max_retransmissions=${max_retransmissions}, feedback_delay=${feedback_delay}, acknowledged=${acknowledged},
    iterations=${iterations}, fft_size=${fft_size}, cyclic_prefix=${cyclic_prefix}, symbols=${symbols},
    pilot_spacing=${pilot_spacing}, pilot_symbols=${pilot_symbols}, header_elements=${header_elements},
    amplitude=${amplitude})'}
documentation: 'The settings that both ends share. Give its id to the other blocks.


  Antennas: Transmit x receive antennas.

  Layers: Spatial layers; 0 takes as many as fit.

  Rate: Samples per second.

  Scheme: The HARQ scheme.

  Detector: One of zf, mmse, zf-sic, mmse-sic.

  Combining: ir (incremental redundancy) or chase.

  Target Error: The first-try error rate per stream that the MCS aims at.

  Max Retransmissions: Before HARQ drops a block.

  Feedback Delay: Frame n is planned with the report on frame n minus this.

  Acknowledged: Send again what HARQ loses; without it, losses are only counted.

  Iterations: Of the turbo decoder, at most.

  FFT Size: 0 takes the one nearest 15 kHz subcarriers.

  Cyclic Prefix: In samples; 0 takes LTE''s normal prefix.

  Symbols: OFDM symbols in a frame.

  Pilot Spacing: Subcarriers between a layer''s pilots.

  Pilot Symbols: Symbols in a frame that carry those pilots.

  Header Elements: Resource elements of the header; 0 suits the bandwidth.

  Amplitude: The level of a subcarrier; 1 would clip.'
file_format: 1
