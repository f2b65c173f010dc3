# Written by tools/generate_settings.py.
id: variable_mimo_harq_link_config
label: Link Config
category: '[MIMO HARQ]'
flags: [show_id, python]
parameters:
- {id: antennas, label: Antennas, dtype: string, default: 2x2, hide: none}
- {id: layers, label: Layers, dtype: int, default: '0', hide: part}
- {id: rate, label: Rate, dtype: real, default: '7680000.0', hide: none}
- id: scheme
  label: Scheme
  dtype: raw
  default: '''auto'''
  options: ['''auto''', '''mmarq''', '''msarq''', '''msarq-ic''', '''antenna-scheduling''', '''antenna-chase''',
    '''antenna-ir''', '''a2ir''', '''n-channel-saw''', '''eigenmode''', '''stbc-arq''', '''stbc-harq1''',
    '''stbc-harq2''']
  option_labels: [auto, mmarq, msarq, msarq-ic, antenna-scheduling, antenna-chase, antenna-ir, a2ir, n-channel-saw,
    eigenmode, stbc-arq, stbc-harq1, stbc-harq2]
  hide: none
- id: detector
  label: Detector
  dtype: raw
  default: '''mmse-sic'''
  options: ['''zf''', '''mmse''', '''zf-sic''', '''mmse-sic''', '''mmse-pic''', '''sphere''', '''near-ml''']
  option_labels: [zf, mmse, zf-sic, mmse-sic, mmse-pic, sphere, near-ml]
  hide: none
- id: combining
  label: Combining
  dtype: raw
  default: '''ir'''
  options: ['''ir''', '''chase''', '''none''']
  option_labels: [ir, chase, none]
  hide: part
- {id: target_error, label: Target Error, dtype: real, default: '0.0', hide: part}
- {id: max_retransmissions, label: Max Retransmissions, dtype: int, default: '8', hide: part}
- {id: feedback_delay, label: Feedback Delay, dtype: int, default: '4', hide: part}
- {id: acknowledged, label: Acknowledged, dtype: bool, default: 'True', hide: part}
- {id: link_id, label: Link Id, dtype: int, default: '0', hide: part}
- {id: iterations, label: Iterations, dtype: int, default: '8', category: Receiver, hide: part}
- {id: passes, label: Passes, dtype: int, default: '0', category: Receiver, hide: part}
- {id: llr_clip, label: LLR Clip, dtype: real, default: '12.0', category: Receiver, hide: part}
- {id: node_budget, label: Node Budget, dtype: int, default: '1000', category: Receiver, hide: part}
- {id: list_size, label: List Size, dtype: int, default: '500', category: Receiver, hide: part}
- {id: rx_selection, label: RX Selection, dtype: int, default: '0', category: Receiver, hide: part}
- {id: processes, label: Processes, dtype: int, default: '0', hide: part}
- {id: lead, label: Lead, dtype: real, default: '0.0', hide: part}
- {id: users, label: Users, dtype: int, default: '1', hide: part}
- id: user_scheduling
  label: User Scheduling
  dtype: raw
  default: '''round-robin'''
  options: ['''round-robin''', '''max-ci''', '''proportional-fair''']
  option_labels: [round-robin, max-ci, proportional-fair]
  hide: part
- id: mcs_table
  label: MCS Table
  dtype: raw
  default: '''fine'''
  options: ['''fine''', '''zheng''']
  option_labels: [fine, zheng]
  category: Schemes
  hide: part
- {id: outer_loop, label: Outer Loop, dtype: bool, default: 'True', category: Schemes, hide: part}
- {id: sinr_offset, label: SINR Offset, dtype: real, default: '0.0', category: Schemes, hide: part}
- id: cqi
  label: CQI
  dtype: raw
  default: '''per-antenna'''
  options: ['''per-antenna''', '''common''']
  option_labels: [per-antenna, common]
  category: Schemes
  hide: part
- id: order
  label: Order
  dtype: raw
  default: '''fixed'''
  options: ['''fixed''', '''best-first''']
  option_labels: [fixed, best-first]
  category: Schemes
  hide: part
- {id: group_size, label: Group Size, dtype: int, default: '1', category: Schemes, hide: part}
- {id: joint_coding, label: Joint Coding, dtype: bool, default: 'False', category: Schemes, hide: part}
- {id: cancel_errors, label: Cancel Errors, dtype: bool, default: 'False', category: Receiver, hide: part}
- id: modulation
  label: Modulation
  dtype: raw
  default: '''auto'''
  options: ['''auto''', '''bpsk''', '''qpsk''', '''16qam''', '''64qam''', '''256qam''']
  option_labels: [auto, bpsk, qpsk, 16qam, 64qam, 256qam]
  category: Schemes
  hide: part
- {id: code_rate, label: Code Rate, dtype: real, default: '0.0', category: Schemes, hide: part}
- {id: tx_selection, label: TX Selection, dtype: bool, default: 'True', category: Schemes, hide: part}
- {id: diagonal, label: Diagonal, dtype: bool, default: 'False', category: Schemes, hide: part}
- {id: shortfall, label: Shortfall, dtype: real, default: '0.5', category: Schemes, hide: part}
- {id: precoding, label: Precoding, dtype: bool, default: 'True', category: Schemes, hide: part}
- id: without
  label: Without
  dtype: raw
  default: '''nothing'''
  options: ['''nothing''', '''top-ups''', '''waiting''', '''prediction''']
  option_labels: [nothing, top-ups, waiting, prediction]
  category: Schemes
  hide: part
- id: starting_rate
  label: Starting Rate
  dtype: raw
  default: '''aggressive'''
  options: ['''aggressive''', '''supportable''']
  option_labels: [aggressive, supportable]
  category: Schemes
  hide: part
- {id: asynchronous, label: Asynchronous, dtype: bool, default: 'True', category: Schemes, hide: part}
- {id: adaptive, label: Adaptive, dtype: bool, default: 'True', category: Schemes, hide: part}
- {id: early_ack, label: Early ACK, dtype: bool, default: 'True', category: Schemes, hide: part}
- {id: slot_elements, label: Slot Elements, dtype: int, default: '1600', category: Schemes, hide: part}
- {id: slot_variation, label: Slot Variation, dtype: real, default: '0.0', category: Schemes, hide: part}
- {id: cells, label: Cells, dtype: int, default: '1', category: Schemes, hide: part}
- id: coding
  label: Coding
  dtype: raw
  default: '''turbo'''
  options: ['''turbo''', '''uncoded''']
  option_labels: [turbo, uncoded]
  category: Schemes
  hide: part
- id: power_rule
  label: Power Rule
  dtype: raw
  default: '''water-filling'''
  options: ['''water-filling''', '''mmse''']
  option_labels: [water-filling, mmse]
  category: Schemes
  hide: part
- id: design
  label: Design
  dtype: raw
  default: '''beta'''
  options: ['''best-per''', '''beta''', '''swap''']
  option_labels: [best-per, beta, swap]
  category: Schemes
  hide: part
- {id: beta_file, label: Beta File, dtype: string, default: '', category: Schemes, hide: part}
- {id: max_report_age, label: Max Report Age, dtype: int, default: '40', category: Schemes, hide: part}
- id: stbc
  label: STBC
  dtype: raw
  default: '''rs-16-3'''
  options: ['''rs-16-3''', '''rs-16-9''', '''bch2-16-7''', '''bch2-16-11''', '''bch4-16-6''', '''bch4-16-9''',
    '''orthogonal''', '''alamouti''']
  option_labels: [rs-16-3, rs-16-9, bch2-16-7, bch2-16-11, bch4-16-6, bch4-16-9, orthogonal, alamouti]
  category: Schemes
  hide: part
- {id: packets, label: Packets, dtype: int, default: '0', category: Schemes, hide: part}
- {id: cyclic_shift, label: Cyclic Shift, dtype: bool, default: 'False', category: Schemes, hide: part}
- {id: fft_size, label: FFT Size, dtype: int, default: '0', category: Waveform, hide: part}
- {id: cyclic_prefix, label: Cyclic Prefix, dtype: int, default: '0', category: Waveform, hide: part}
- {id: symbols, label: Symbols, dtype: int, default: '14', category: Waveform, hide: part}
- {id: pilot_spacing, label: Pilot Spacing, dtype: int, default: '6', category: Waveform, hide: part}
- {id: pilot_symbols, label: Pilot Symbols, dtype: int, default: '2', category: Waveform, hide: part}
- {id: header_elements, label: Header Elements, dtype: int, default: '0', category: Waveform, hide: part}
- {id: guard, label: Guard, dtype: int, default: '0', category: Waveform, hide: part}
- {id: amplitude, label: Amplitude, dtype: real, default: '0.25', category: Waveform, hide: part}
value: ${ mimo_harq.find_scheme(scheme) and mimo_harq.LinkConfig(antennas=antennas, layers=layers, rate=rate,
  scheme=scheme, detector=detector, combining=combining, target_error=target_error, max_retransmissions=max_retransmissions,
  feedback_delay=feedback_delay, acknowledged=acknowledged, link_id=link_id, iterations=iterations, passes=passes,
  llr_clip=llr_clip, node_budget=node_budget, list_size=list_size, rx_selection=rx_selection, processes=processes,
  lead=lead, users=users, user_scheduling=user_scheduling, mcs_table=mcs_table, outer_loop=outer_loop,
  sinr_offset=sinr_offset, cqi=cqi, order=order, group_size=group_size, joint_coding=joint_coding, cancel_errors=cancel_errors,
  modulation=modulation, code_rate=code_rate, tx_selection=tx_selection, diagonal=diagonal, shortfall=shortfall,
  precoding=precoding, without=without, starting_rate=starting_rate, asynchronous=asynchronous, adaptive=adaptive,
  early_ack=early_ack, slot_elements=slot_elements, slot_variation=slot_variation, cells=cells, coding=coding,
  power_rule=power_rule, design=design, beta_file=beta_file, max_report_age=max_report_age, stbc=stbc,
  packets=packets, cyclic_shift=cyclic_shift, fft_size=fft_size, cyclic_prefix=cyclic_prefix, symbols=symbols,
  pilot_spacing=pilot_spacing, pilot_symbols=pilot_symbols, header_elements=header_elements, guard=guard,
  amplitude=amplitude) }
asserts: ['${ 0 <= layers <= 4 }', '${ 100000.0 <= rate <= 250000000.0 }', '${ 0 <= target_error <= 0.95
    }', '${ 0 <= max_retransmissions <= 100 }', '${ 2 <= feedback_delay <= 32 }', '${ 0 <= link_id <=
    63 }', '${ 1 <= iterations <= 64 }', '${ 0 <= passes <= 16 }', '${ 0.1 <= llr_clip <= 1000000000.0
    }', '${ 1 <= node_budget <= 1000000000 }', '${ 1 <= list_size <= 65536 }', '${ 0 <= rx_selection <=
    8 }', '${ 0 <= processes <= 64 }', '${ 0 <= lead <= 200 }', '${ 1 <= users <= 16 }', '${ -15 <= sinr_offset
    <= 10 }', '${ 1 <= group_size <= 4 }', '${ 0 <= code_rate <= 0.93 }', '${ 0.01 <= shortfall <= 0.9
    }', '${ 0 <= slot_elements <= 100000 }', '${ 0 <= slot_variation <= 0.9 }', '${ 1 <= cells <= 8 }',
  '${ 0 <= max_report_age <= 1000000 }', '${ 0 <= packets <= 400 }', '${ 0 <= fft_size <= 2048 }', '${
    0 <= cyclic_prefix <= 512 }', '${ 7 <= symbols <= 100 }', '${ 5 <= pilot_spacing <= 12 }', '${ 2 <=
    pilot_symbols <= 49 }', '${ 0 <= header_elements <= 12000 }', '${ 0 <= guard <= 4096 }', '${ 0.001
    <= amplitude <= 1 }', '${ mimo_harq.find_scheme(scheme) and mimo_harq.LinkConfig(antennas=antennas,
    layers=layers, rate=rate, scheme=scheme, detector=detector, combining=combining, target_error=target_error,
    max_retransmissions=max_retransmissions, feedback_delay=feedback_delay, acknowledged=acknowledged,
    link_id=link_id, iterations=iterations, passes=passes, llr_clip=llr_clip, node_budget=node_budget,
    list_size=list_size, rx_selection=rx_selection, processes=processes, lead=lead, users=users, user_scheduling=user_scheduling,
    mcs_table=mcs_table, outer_loop=outer_loop, sinr_offset=sinr_offset, cqi=cqi, order=order, group_size=group_size,
    joint_coding=joint_coding, cancel_errors=cancel_errors, modulation=modulation, code_rate=code_rate,
    tx_selection=tx_selection, diagonal=diagonal, shortfall=shortfall, precoding=precoding, without=without,
    starting_rate=starting_rate, asynchronous=asynchronous, adaptive=adaptive, early_ack=early_ack, slot_elements=slot_elements,
    slot_variation=slot_variation, cells=cells, coding=coding, power_rule=power_rule, design=design, beta_file=beta_file,
    max_report_age=max_report_age, stbc=stbc, packets=packets, cyclic_shift=cyclic_shift, fft_size=fft_size,
    cyclic_prefix=cyclic_prefix, symbols=symbols, pilot_spacing=pilot_spacing, pilot_symbols=pilot_symbols,
    header_elements=header_elements, guard=guard, amplitude=amplitude) }']
templates:
  imports: from gnuradio import mimo_harq
  var_make: 'self.${id} = ${id} = mimo_harq.LinkConfig(**{''antennas'': ${antennas}, ''layers'': ${layers},
    ''rate'': ${rate}, ''scheme'': ${scheme}, ''detector'': ${detector}, ''combining'': ${combining},
    ''target_error'': ${target_error}, ''max_retransmissions'': ${max_retransmissions}, ''feedback_delay'':
    ${feedback_delay}, ''acknowledged'': ${acknowledged}, ''link_id'': ${link_id}, ''iterations'': ${iterations},
    ''passes'': ${passes}, ''llr_clip'': ${llr_clip}, ''node_budget'': ${node_budget}, ''list_size'':
    ${list_size}, ''rx_selection'': ${rx_selection}, ''processes'': ${processes}, ''lead'': ${lead}, ''users'':
    ${users}, ''user_scheduling'': ${user_scheduling}, ''mcs_table'': ${mcs_table}, ''outer_loop'': ${outer_loop},
    ''sinr_offset'': ${sinr_offset}, ''cqi'': ${cqi}, ''order'': ${order}, ''group_size'': ${group_size},
    ''joint_coding'': ${joint_coding}, ''cancel_errors'': ${cancel_errors}, ''modulation'': ${modulation},
    ''code_rate'': ${code_rate}, ''tx_selection'': ${tx_selection}, ''diagonal'': ${diagonal}, ''shortfall'':
    ${shortfall}, ''precoding'': ${precoding}, ''without'': ${without}, ''starting_rate'': ${starting_rate},
    ''asynchronous'': ${asynchronous}, ''adaptive'': ${adaptive}, ''early_ack'': ${early_ack}, ''slot_elements'':
    ${slot_elements}, ''slot_variation'': ${slot_variation}, ''cells'': ${cells}, ''coding'': ${coding},
    ''power_rule'': ${power_rule}, ''design'': ${design}, ''beta_file'': ${beta_file}, ''max_report_age'':
    ${max_report_age}, ''stbc'': ${stbc}, ''packets'': ${packets}, ''cyclic_shift'': ${cyclic_shift},
    ''fft_size'': ${fft_size}, ''cyclic_prefix'': ${cyclic_prefix}, ''symbols'': ${symbols}, ''pilot_spacing'':
    ${pilot_spacing}, ''pilot_symbols'': ${pilot_symbols}, ''header_elements'': ${header_elements}, ''guard'':
    ${guard}, ''amplitude'': ${amplitude}})'
  callbacks: ['self.set_${id}(mimo_harq.LinkConfig(**{''antennas'': ${antennas}, ''layers'': ${layers},
      ''rate'': ${rate}, ''scheme'': ${scheme}, ''detector'': ${detector}, ''combining'': ${combining},
      ''target_error'': ${target_error}, ''max_retransmissions'': ${max_retransmissions}, ''feedback_delay'':
      ${feedback_delay}, ''acknowledged'': ${acknowledged}, ''link_id'': ${link_id}, ''iterations'': ${iterations},
      ''passes'': ${passes}, ''llr_clip'': ${llr_clip}, ''node_budget'': ${node_budget}, ''list_size'':
      ${list_size}, ''rx_selection'': ${rx_selection}, ''processes'': ${processes}, ''lead'': ${lead},
      ''users'': ${users}, ''user_scheduling'': ${user_scheduling}, ''mcs_table'': ${mcs_table}, ''outer_loop'':
      ${outer_loop}, ''sinr_offset'': ${sinr_offset}, ''cqi'': ${cqi}, ''order'': ${order}, ''group_size'':
      ${group_size}, ''joint_coding'': ${joint_coding}, ''cancel_errors'': ${cancel_errors}, ''modulation'':
      ${modulation}, ''code_rate'': ${code_rate}, ''tx_selection'': ${tx_selection}, ''diagonal'': ${diagonal},
      ''shortfall'': ${shortfall}, ''precoding'': ${precoding}, ''without'': ${without}, ''starting_rate'':
      ${starting_rate}, ''asynchronous'': ${asynchronous}, ''adaptive'': ${adaptive}, ''early_ack'': ${early_ack},
      ''slot_elements'': ${slot_elements}, ''slot_variation'': ${slot_variation}, ''cells'': ${cells},
      ''coding'': ${coding}, ''power_rule'': ${power_rule}, ''design'': ${design}, ''beta_file'': ${beta_file},
      ''max_report_age'': ${max_report_age}, ''stbc'': ${stbc}, ''packets'': ${packets}, ''cyclic_shift'':
      ${cyclic_shift}, ''fft_size'': ${fft_size}, ''cyclic_prefix'': ${cyclic_prefix}, ''symbols'': ${symbols},
      ''pilot_spacing'': ${pilot_spacing}, ''pilot_symbols'': ${pilot_symbols}, ''header_elements'': ${header_elements},
      ''guard'': ${guard}, ''amplitude'': ${amplitude}}))']
documentation: 'The settings that both ends share. Give its id to the other blocks.


  Antennas: Transmit x receive antennas.

  Layers: Spatial layers; 0 takes as many as fit.

  Rate: Samples per second.

  Scheme: The HARQ scheme: a name, or a Python file.

  Detector: One of zf, mmse, zf-sic, mmse-sic, mmse-pic, sphere, near-ml.

  Combining: ir (incremental redundancy), chase or none.

  Target Error: The first-try error rate per stream that the MCS aims at; 0 is 0.1, or shortfall in auto.

  Max Retransmissions: Before HARQ drops a block.

  Feedback Delay: Frame n is planned with the report on frame n minus this.

  Acknowledged: Send again what HARQ loses; without it, losses are only counted.

  Link Id: Links within range of each other need different ones.

  Iterations: Of the turbo decoder, at most.

  Passes: Of detection and decoding; 0 is 3 for mmse-pic and 1 for the others.

  LLR Clip: Of the sphere detector''s LLRs.

  Node Budget: Of the sphere detector, for each vector.

  List Size: Candidates of the space-time decoder.

  RX Selection: Use this many of the strongest receive antennas; 0 is all.

  Processes: Of each HARQ entity; 0 follows the feedback delay.

  Lead: On a radio, how long before its time a frame is planned, in ms; 0 follows the host.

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

  Modulation: auto, or always one of bpsk, qpsk, 16qam, 64qam, 256qam.

  Code Rate: A fixed code rate; 0 adapts it.

  TX Selection: With more antennas than layers, send on the strongest.

  Diagonal: The diagonal space interleaver.

  Shortfall: auto: the share of first tries meant to need a top-up; less cuts delay.

  Precoding: auto: precode while channel reports are fresh enough to gain.

  Without: auto: leave out top-ups, waiting or prediction, to see what it is worth.

  Starting Rate: a2ir: aggressive (the paper''s table 4) or supportable.

  Asynchronous: a2ir: a repeat may start in any slot.

  Adaptive: a2ir: a repeat may have another MCS.

  Early ACK: a2ir: an ACK cuts a sub-block short.

  Slot Elements: a2ir: elements in a slot, as in the paper; 0 is the whole frame.

  Slot Variation: a2ir: the share of power and of elements that other traffic may take.

  Cells: a2ir: the transmit antennas are this many sites, of which the best sends.

  Coding: eigenmode: turbo or uncoded.

  Power Rule: eigenmode, for new packets: water-filling or mmse.

  Design: eigenmode, for repeats: best-per, beta or swap (designs 1 to 3).

  Beta File: eigenmode: from calibrate-beta; without it, beta is a ratio of MCS thresholds.

  Max Report Age: auto and eigenmode: frames after which a channel report is stale.

  STBC: stbc schemes: rs-16-3, rs-16-9, bch2-16-7, bch2-16-11, bch4-16-6, bch4-16-9, orthogonal, alamouti.

  Packets: stbc schemes: 1080-bit packets under each ACK; 0 fills the frame.

  Cyclic Shift: stbc schemes: turn each repeat by a symbol, for slow fading.

  FFT Size: 128, 256, 512, 1024, 1536 or 2048; 0 gives about 15 kHz subcarriers.

  Cyclic Prefix: In samples, 1/32 to 1/4 of the FFT; 0 takes LTE''s normal prefix.

  Symbols: OFDM symbols in a frame.

  Pilot Spacing: Subcarriers between a layer''s pilots.

  Pilot Symbols: Symbols in a frame that carry those pilots: under half.

  Header Elements: Of the header: a multiple of 6, from 144; 0 suits the bandwidth.

  Guard: Samples of silence between frames, at least; up to twice the FFT.

  Amplitude: The level of a subcarrier; 1 would clip.'
file_format: 1
