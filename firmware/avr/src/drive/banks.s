; Macros for the drivers that work every bank at once. They keep each bank's sending pins in r2-r7,
; and those of them that the present bit singles out in r8-r13.

.macro each_bank do
    \do {port0}, r2, r8
    \do {port1}, r3, r9
    \do {port2}, r4, r10
    .if {banks} > 3
    \do {port3}, r5, r11
    \do {port4}, r6, r12
    \do {port5}, r7, r13
    .endif
.endm

.macro all_low port, pins, some
    sts \port, r1
.endm
.macro all_high port, pins, some
    sts \port, \pins
.endm
.macro some_high port, pins, some
    sts \port, \some
.endm
.macro load_pins port, pins, some
    ld \pins, Z+
.endm
