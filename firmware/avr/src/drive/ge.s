; One GE bulb's frame on every bank: the body of `run` in ge.rs, which fills in the braces.
;
; A timer beats out slots of 136 cycles, and each slot starts with an edge. What is left of a slot
; empties the UART and decodes the next frame, which is how the lightboard passes 50 frames a
; second. It is assembly so that no version of the compiler can make a slot late.
;
;   r2-r7    the pins that are sending        r18-r21  the link's Unstuffer
;   r8-r13   those whose bit is a 0           r22:23   the colour slices
;   r14:15   the next slice                   r24      encoded bytes left
;   r16      bits left                        X, Y     encoded and decoded bytes
;   r17      the address                      r0, r25, Z  scratch

; r25 is all ones if the address bit is a 0.
.macro zeros_from_address port, pins, zeros
    mov \zeros, r25
    and \zeros, \pins
.endm
; Only a bank that is sending has a byte in the slice.
.macro zeros_from_slice port, pins, zeros
    cpse \pins, r1
    ld \zeros, Z+
    com \zeros
    and \zeros, \pins
.endm

; At most 40 cycles.
.macro slot levels
1:  sbis {beats}, {beat}
    rjmp 1b
    each_bank \levels
    ldi r25, 1 << {beat}
    out {beats}, r25
    poll
.endm

; Unstuffer::push and Crc::add for one byte, unless it is the zero that ends a message.
; At most 38 cycles.
.macro decode
    tst r24
    breq 3f
    ld r25, X
    tst r25
    breq 3f
    adiw r26, 1
    dec r24
    subi r18, 1
    brcc 2f
    mov r18, r25            ; A block's length.
    dec r18
    mov r0, r19
    cpi r25, 0xFF
    ldi r19, 0
    rol r19                 ; A zero follows any block but the longest.
    tst r0
    breq 3f
    clr r25
2:  st Y+, r25
    eor r25, r20
    mov r30, r25
    swap r30
    andi r30, 0xF0
    eor r25, r30            ; mixed
    mov r30, r25
    swap r30
    andi r30, 0x0F
    mov r20, r21
    eor r20, r30
    lsr r30
    mov r21, r25
    eor r21, r30
    lsl r25
    lsl r25
    lsl r25
    eor r20, r25
3:
.endm

    .irp n, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 28, 29, 24, 25
    push r\n
    .endr
    movw r30, r24
    ldd r17, Z + {address}
    ldd r14, Z + {brightness}
    ldd r15, Z + {brightness} + 1
    ldd r22, Z + {colour}
    ldd r23, Z + {colour} + 1
    ldd r18, Z + {unstuffer}
    ldd r19, Z + {unstuffer} + 1
    ldd r20, Z + {unstuffer} + 2
    ldd r21, Z + {unstuffer} + 3
    ldd r26, Z + {encoded}
    ldd r27, Z + {encoded} + 1
    ldd r28, Z + {decoded}
    ldd r29, Z + {decoded} + 1
    ldd r24, Z + {encoded_len}
    ldd r0, Z + {sending}
    ldd r31, Z + {sending} + 1
    mov r30, r0
    each_bank load_pins
    ldi r16, {address_bits} + {brightness_bits} + {colour_bits}
    poll

    ldi r25, {slot_cycles} - 8      ; The first beat comes at once.
    out {count}, r25
    ldi r25, 1 << {beat}
    out {beats}, r25
    slot all_high                   ; The start pulse.

.Lge_bit:
    slot all_low
    cpi r16, {brightness_bits} + {colour_bits} + 1
    brlo .Lge_from_slice
    lsl r17
    sbc r25, r25
    com r25
    each_bank zeros_from_address
    rjmp .Lge_rise
.Lge_from_slice:
    movw r30, r14
    cpi r16, {colour_bits}
    brne 1f
    movw r30, r22
1:  each_bank zeros_from_slice
    movw r14, r30
.Lge_rise:
    slot some_high
    decode
    decode
    slot all_high
    decode
    decode
    dec r16
    breq 1f
    rjmp .Lge_bit
1:  slot all_low

    pop r31
    pop r30
    std Z + {unstuffer}, r18
    std Z + {unstuffer} + 1, r19
    std Z + {unstuffer} + 2, r20
    std Z + {unstuffer} + 3, r21
    std Z + {encoded}, r26
    std Z + {encoded} + 1, r27
    std Z + {decoded}, r28
    std Z + {decoded} + 1, r29
    .irp n, 29, 28, 17, 16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2
    pop r\n
    .endr
    ret
