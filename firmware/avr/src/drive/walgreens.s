; One Walgreens packet on every bank: the body of `packet` in walgreens.rs, which fills in the braces.
; A low is 12 to 17 cycles longer for each poll that finds a byte, and a 1's high a cycle shorter for
; each bank that is not sending. The windows have room for both.
;
;   X    the next slice        r24  pulses left        r25, Z  scratch

.set .Lwrite, 2 * {banks}
.set .Lidle_poll, 5

.macro pause cycles
    .rept \cycles
    nop
    .endr
.endm

; Four cycles, or three for a bank that is not sending.
.macro next_ones port, pins, ones
    cpse \pins, r1
    ld \ones, X+
    and \ones, \pins
.endm

    .irp n, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13
    push r\n
    .endr
    movw r30, r24
    each_bank load_pins
    movw r26, r22
    each_bank next_ones
    poll

    ldi r24, {start_pulses}
1:  each_bank all_high
    pause {start_high}-.Lwrite
    each_bank all_low
    poll
    poll
    ; Short by one poll, to be right on average.
    pause {start_low}-.Lwrite-2*.Lidle_poll-4-12
    dec r24
    breq 2f
    rjmp 1b

2:  ldi r24, {level_bits}
1:  each_bank all_high
    pause {zero_high}-.Lwrite
    each_bank some_high
    each_bank next_ones             ; The last time, this reads a slice that is not used.
    pause {one_high}-{zero_high}-.Lwrite-4*{banks}
    each_bank all_low
    poll
    ; Short by half a poll or so.
    pause {bit_period}-{one_high}-.Lwrite-.Lidle_poll-4-8
    dec r24
    breq 2f
    rjmp 1b

2:  .irp n, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2
    pop r\n
    .endr
    ret
