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
- {id: processes, label: Processes, dtype: int, default: '0', hide: part}
- {id: lead, label: Lead, dtype: real, default: '4.0', hide: part}
- {id: users, label: Users, dtype: int, default: '1', hide: part}
- id: user_scheduling
  label: User Scheduling
  dtype: string
  default: round-robin
  options: [round-robin, max-ci, proportional-fair]
  hide: part
- id: mcs_table
  label: MCS Table
  dtype: string
  default: fine
  options: [fine, zheng]
  category: Schemes
  hide: part
- {id: outer_loop, label: Outer Loop, dtype: bool, default: 'True', category: Schemes, hide: part}
- {id: sinr_offset, label: SINR Offset, dtype: real, default: '0.0', category: Schemes, hide: part}
- id: cqi
  label: CQI
  dtype: string
  default: per-antenna
  options: [per-antenna, common]
  category: Schemes
  hide: part
- id: order
  label: Order
  dtype: string
  default: fixed
  options: [fixed, best-first]
  category: Schemes
  hide: part
- {id: group_size, label: Group Size, dtype: int, default: '1', category: Schemes, hide: part}
- {id: joint_coding, label: Joint Coding, dtype: bool, default: 'False', category: Schemes, hide: part}
- {id: cancel_errors, label: Cancel Errors, dtype: bool, default: 'False', category: Schemes, hide: part}
- {id: fft_size, label: FFT Size, dtype: int, default: '0', category: Waveform, hide: part}
- {id: cyclic_prefix, label: Cyclic Prefix, dtype: int, default: '0', category: Waveform, hide: part}
- {id: symbols, label: Symbols, dtype: int, default: '14', category: Waveform, hide: part}
- {id: pilot_spacing, label: Pilot Spacing, dtype: int, default: '6', category: Waveform, hide: part}
- {id: pilot_symbols, label: Pilot Symbols, dtype: int, default: '2', category: Waveform, hide: part}
- {id: header_elements, label: Header Elements, dtype: int, default: '0', category: Waveform, hide: part}
- {id: guard, label: Guard, dtype: int, default: '0', category: Waveform, hide: part}
- {id: amplitude, label: Amplitude, dtype: real, default: '0.25', category: Waveform, hide: part}
value: ${ mimo_harq.LinkConfig(antennas=antennas, layers=layers, rate=rate, scheme=scheme, detector=detector,
  combining=combining, target_error=target_error, max_retransmissions=max_retransmissions, feedback_delay=feedback_delay,
  acknowledged=acknowledged, iterations=iterations, processes=processes, lead=lead, users=users, user_scheduling=user_scheduling,
  mcs_table=mcs_table, outer_loop=outer_loop, sinr_offset=sinr_offset, cqi=cqi, order=order, group_size=group_size,
  joint_coding=joint_coding, cancel_errors=cancel_errors, fft_size=fft_size, cyclic_prefix=cyclic_prefix,
  symbols=symbols, pilot_spacing=pilot_spacing, pilot_symbols=pilot_symbols, header_elements=header_elements,
  guard=guard, amplitude=amplitude) }
asserts: ['${ 0 <= layers <= 4 }', '${ 100000.0 <= rate <= 250000000.0 }', '${ 0.001 <= target_error <=
    0.95 }', '${ 0 <= max_retransmissions <= 100 }', '${ 2 <= feedback_delay <= 32 }', '${ 1 <= iterations
    <= 64 }', '${ 0 <= processes <= 64 }', '${ 0.5 <= lead <= 200 }', '${ 1 <= users <= 16 }', '${ -15
    <= sinr_offset <= 10 }', '${ 1 <= group_size <= 4 }', '${ 0 <= fft_size <= 2048 }', '${ 0 <= cyclic_prefix
    <= 512 }', '${ 7 <= symbols <= 100 }', '${ 5 <= pilot_spacing <= 12 }', '${ 2 <= pilot_symbols <=
    49 }', '${ 0 <= header_elements <= 12000 }', '${ 0 <= guard <= 4096 }', '${ 0.001 <= amplitude <=
    1 }', '${ mimo_harq.find_scheme(scheme) }', '${ mimo_harq.LinkConfig(antennas=antennas, layers=layers,
    rate=rate, scheme=scheme, detector=detector, combining=combining, target_error=target_error, max_retransmissions=max_retransmissions,
    feedback_delay=feedback_delay, acknowledged=acknowledged, iterations=iterations, processes=processes,
    lead=lead, users=users, user_scheduling=user_scheduling, mcs_table=mcs_table, outer_loop=outer_loop,
    sinr_offset=sinr_offset, cqi=cqi, order=order, group_size=group_size, joint_coding=joint_coding, cancel_errors=cancel_errors,
    fft_size=fft_size, cyclic_prefix=cyclic_prefix, symbols=symbols, pilot_spacing=pilot_spacing, pilot_symbols=pilot_symbols,
    header_elements=header_elements, guard=guard, amplitude=amplitude) }']
templates:
  imports: from gnuradio import mimo_harq
  var_make: 'self.${id} = ${id} = mimo_harq.LinkConfig(**{''antennas'': ${antennas}, ''layers'': ${layers},
    ''rate'': ${rate}, ''scheme'': ${scheme}, ''detector'': ${detector}, ''combining'': ${combining},
    ''target_error'': ${target_error}, ''max_retransmissions'': ${max_retransmissions}, ''feedback_delay'':
    ${feedback_delay}, ''acknowledged'': ${acknowledged}, ''iterations'': ${iterations}, ''processes'':
    ${processes}, ''lead'': ${lead}, ''users'': ${users}, ''user_scheduling'': ${user_scheduling}, ''mcs_table'':
    ${mcs_table}, ''outer_loop'': ${outer_loop}, ''sinr_offset'': ${sinr_offset}, ''cqi'': ${cqi}, ''order'':
    ${order}, ''group_size'': ${group_size}, ''joint_coding'': ${joint_coding}, ''cancel_errors'': ${cancel_errors},
    ''fft_size'': ${fft_size}, ''cyclic_prefix'': ${cyclic_prefix}, ''symbols'': ${symbols}, ''pilot_spacing'':
    ${pilot_spacing}, ''pilot_symbols'': ${pilot_symbols}, ''header_elements'': ${header_elements}, ''guard'':
    ${guard}, ''amplitude'': ${amplitude}})'
  callbacks: ['self.set_${id}(mimo_harq.LinkConfig(**{''antennas'': ${antennas}, ''layers'': ${layers},
      ''rate'': ${rate}, ''scheme'': ${scheme}, ''detector'': ${detector}, ''combining'': ${combining},
      ''target_error'': ${target_error}, ''max_retransmissions'': ${max_retransmissions}, ''feedback_delay'':
      ${feedback_delay}, ''acknowledged'': ${acknowledged}, ''iterations'': ${iterations}, ''processes'':
      ${processes}, ''lead'': ${lead}, ''users'': ${users}, ''user_scheduling'': ${user_scheduling}, ''mcs_table'':
      ${mcs_table}, ''outer_loop'': ${outer_loop}, ''sinr_offset'': ${sinr_offset}, ''cqi'': ${cqi}, ''order'':
      ${order}, ''group_size'': ${group_size}, ''joint_coding'': ${joint_coding}, ''cancel_errors'': ${cancel_errors},
      ''fft_size'': ${fft_size}, ''cyclic_prefix'': ${cyclic_prefix}, ''symbols'': ${symbols}, ''pilot_spacing'':
      ${pilot_spacing}, ''pilot_symbols'': ${pilot_symbols}, ''header_elements'': ${header_elements},
      ''guard'': ${guard}, ''amplitude'': ${amplitude}}))']
documentation: 'The settings that both ends share. Give its id to the other blocks.


  Antennas: Transmit x receive antennas.

  Layers: Spatial layers; 0 takes as many as fit.

  Rate: Samples per second.

  Scheme: The HARQ scheme: a name, or a Python file.

  Detector: One of zf, mmse, zf-sic, mmse-sic.

  Combining: ir (incremental redundancy) or chase.

  Target Error: The first-try error rate per stream that the MCS aims at.

  Max Retransmissions: Before HARQ drops a block.

  Feedback Delay: Frame n is planned with the report on frame n minus this.

  Acknowledged: Send again what HARQ loses; without it, losses are only counted.

  Iterations: Of the turbo decoder, at most.

  Processes: Of each HARQ entity; 0 follows the feedback delay.

  Lead: On a radio, how long before its time a frame is planned, in ms.

  Users: Receivers, each with its own data and feedback.

  User Scheduling: Who gets each frame: round-robin, max-ci or proportional-fair.

  MCS Table: fine (37 MCSs to 256-QAM) or zheng (7).

  Outer Loop: Steer the MCS choice to the target error.

  SINR Offset: Added to reported SINRs, in dB; the outer loop starts from it.

  CQI: per-antenna, or common: one MCS for all, which the worst layer can carry.

  Order: Of decoding: fixed or best-first.

  Group Size: Antennas to a HARQ entity in mmarq.

  Joint Coding: One code word across the antennas of an entity.

  Cancel Errors: SIC also cancels blocks that fail their CRC, as Zheng et al. do.

  FFT Size: 0 gives about 15 kHz subcarriers; a smaller one widens them, against phase noise.

  Cyclic Prefix: In samples; 0 takes LTE''s normal prefix.

  Symbols: OFDM symbols in a frame.

  Pilot Spacing: Subcarriers between a layer''s pilots.

  Pilot Symbols: Symbols in a frame that carry those pilots.

  Header Elements: Resource elements of the header; 0 suits the bandwidth.

  Guard: Samples of silence between frames, at least.

  Amplitude: The level of a subcarrier; 1 would clip.'
file_format: 1
