; One Walgreens packet on every bank: the body of `packet` in walgreens.rs, which fills in the braces.
; The highs are exact. A low is 12 cycles longer for each poll that finds a byte.
;
;   X    the next slice        r24  pulses left        r25, Z  scratch

.set .Lwrite, 2 * {banks}
.set .Lidle_poll, 5

.macro pause cycles
    .rept \cycles
    nop
    .endr
.endm

.macro next_ones
    movw r30, r26
    each_bank ones_from_slice
    movw r26, r30
.endm
.set .Lnext_ones, 4 * {banks} + 2

    .irp n, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13
    push r\n
    .endr
    movw r30, r24
    each_bank load_pins
    movw r26, r22
    next_ones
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
    pause {one_high}-{zero_high}-.Lwrite
    each_bank all_low
    poll
    dec r24
    brne 3f
    rjmp 2f
3:  next_ones
    ; Short by half a poll.
    pause {bit_period}-{one_high}-.Lwrite-.Lidle_poll-.Lnext_ones-6-6
    rjmp 1b

2:  .irp n, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2
    pop r\n
    .endr
    ret
